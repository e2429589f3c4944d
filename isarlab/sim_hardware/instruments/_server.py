"""Serves a simulated instrument on a loopback port."""

import selectors
import socket
import threading
from collections.abc import Iterator
from contextlib import suppress
from types import TracebackType
from typing import Protocol, Self

HOST = "127.0.0.1"


class Instrument(Protocol):
    def converse(self, connection: socket.socket) -> None:
        """Talks to one client until it leaves."""


class Server:
    """Listens from creation until closed. Port 0 takes a free one."""

    def __init__(self, instrument: Instrument, port: int = 0) -> None:
        self._instrument = instrument
        self._listener = socket.create_server((HOST, port))
        self.port: int = self._listener.getsockname()[1]
        self._wake_sender, self._wake_receiver = socket.socketpair()
        self._clients: dict[socket.socket, threading.Thread] = {}
        self._acceptor = threading.Thread(target=self._accept, daemon=True)
        self._acceptor.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._wake_sender.close()
        self._acceptor.join()
        for connection, thread in list(self._clients.items()):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
            thread.join(2)
        self._listener.close()
        self._wake_receiver.close()

    def _accept(self) -> None:
        with selectors.DefaultSelector() as selector:
            selector.register(self._listener, selectors.EVENT_READ)
            selector.register(self._wake_receiver, selectors.EVENT_READ)
            while all(key.fileobj is self._listener for key, _ in selector.select()):
                connection, _ = self._listener.accept()
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                thread = self._clients[connection] = threading.Thread(
                    target=self._serve, args=[connection], daemon=True
                )
                thread.start()

    def _serve(self, connection: socket.socket) -> None:
        with connection, suppress(OSError):
            self._instrument.converse(connection)
        del self._clients[connection]


def lines(connection: socket.socket, end: bytes = b"\n") -> Iterator[str]:
    pending = b""
    while data := connection.recv(65536):
        *whole, pending = (pending + data).split(end)
        yield from (line.decode("ascii", "replace").strip("\r\n") for line in whole)
