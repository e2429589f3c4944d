"""Simulated instruments on loopback, and a bare client that is none of our drivers."""

import socket
from contextlib import contextmanager

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware._scene import Point, Scene
from isarlab.sim_hardware._server import Server, lines


def make_bench(speed=None, points=((0.4, 0.1, -10),), range_m=3.0, **options):
    return Bench(Scene(tuple(Point(*point) for point in points), range_m), speed, **options)


def visa(server):
    return f"TCPIP::127.0.0.1::{server.port}::SOCKET"


def url(server):
    return f"socket://127.0.0.1:{server.port}"


class Client:
    def __init__(self, connection):
        self._connection = connection
        self._lines = (line for line in lines(connection) if line)

    def send(self, text):
        self._connection.sendall(text.encode())

    def read(self):
        return next(self._lines)

    def ask(self, text):
        self.send(text if text == "?" else text + "\n")
        return self.read()


@contextmanager
def talking_to(instrument):
    with Server(instrument) as server, socket.create_connection(("127.0.0.1", server.port), 10) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        yield Client(connection)


class Script:
    """A peer that expects exactly these bytes, and gives these replies."""

    def __init__(self, *exchanges):
        self.left = list(exchanges)

    def converse(self, connection):
        heard = b""
        while data := connection.recv(4096):
            heard += data
            while self.left and heard.startswith(self.left[0][0]):
                expected, reply = self.left.pop(0)
                heard = heard[len(expected) :]
                connection.sendall(reply)
