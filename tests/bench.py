"""Simulated instruments on loopback, and a bare client that is none of our drivers."""

import os
import select
import shutil
import socket
import subprocess
import threading
import time
from contextlib import closing, contextmanager, nullcontext, suppress

import numpy as np
import pytest

from isarlab.drivers._registry import _BUILT_IN, driver_class
from isarlab.instruments import Connection
from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments._registry import simulator_for
from isarlab.sim_hardware.instruments._server import Server, lines
from isarlab.sim_hardware.physics import Point, Scene
from isarlab.sim_hardware.physics._antennas import Stand

VNAS = [name for name in _BUILT_IN["vna"] if name != "litevna"]
TABLES = [name for name in _BUILT_IN["turntable"] if name not in ("manual", "text")]


def make_bench(speed=None, points=((0.4, 0.1, -10),), range_m=3.0, **options):
    return Bench(Scene(tuple(Point(*point) for point in points), Stand(range_m)), speed, **options)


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


@contextmanager
def behind_pty(server):
    """A serial port whose other end is the simulator."""
    import tty

    master, slave = os.openpty()
    tty.setraw(slave)
    done = threading.Event()

    def relay(connection):
        while not done.is_set():
            for ready in select.select([master, connection], [], [], 0.05)[0]:
                if ready == master:
                    connection.sendall(os.read(master, 4096))
                else:
                    os.write(master, connection.recv(4096))

    with socket.create_connection(("127.0.0.1", server.port)) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = threading.Thread(target=relay, args=[connection], daemon=True)
        thread.start()
        try:
            yield os.ttyname(slave)
        finally:
            done.set()
            thread.join(2)
            os.close(master)
            os.close(slave)


@contextmanager
def served(name, bench, pty=False, like="", options=None):
    """The simulator for a driver's name, and its address."""
    if pty and not hasattr(os, "openpty"):
        pytest.skip("this system has no pseudo-terminals")
    instrument, front, address = simulator_for(name, bench, like, options)
    with Server(front) as server, behind_pty(server) if pty else nullcontext(address.format(server.port)) as place:
        try:
            yield instrument, place
        finally:
            bench.closing.set()


def connect(kind, name, address, **options):
    return closing(driver_class(kind, name)(Connection(address=address, **options)))


def assert_measures_the_scene(bench, analyser, table_deg=0.0):
    frequency_hz, traces = analyser.setup.frequency_hz, analyser.sweep()
    expected = bench.scene.transmission(frequency_hz, np.full(frequency_hz.size, table_deg))
    np.testing.assert_allclose(traces, [expected, expected], rtol=0.01)
    assert not np.array_equal(*traces)


def counterpart(program, package):
    return shutil.which(program) or pytest.skip(f"{program} is absent; install {package}")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def running(command, port):
    """A server of someone else's, once it listens."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            for _ in range(100):
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            yield
        finally:
            process.kill()
