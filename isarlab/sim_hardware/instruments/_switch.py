"""An RF switch with an address of its own, which knows the campaign's commands."""

import select
import socket
import threading
from contextlib import suppress

from isarlab.sim_hardware._wiring import Wiring


class SimulatedSwitch:
    """If it `replies`, it answers each command with 1 or 0. Otherwise it answers only *OPC?."""

    def __init__(self, wiring: Wiring, replies: bool) -> None:
        self._wiring, self._replies = wiring, replies
        self._lock, self._pending = threading.Lock(), b""
        self._connection: socket.socket | None = None
        wiring.catch_up = self._catch_up

    def converse(self, connection: socket.socket) -> None:
        self._connection, self._pending = connection, b""
        while select.select([connection], [], [])[0] and self._take_commands(connection):
            pass

    def _catch_up(self) -> None:
        """A real one acts at once, and does not wait for this computer to give its thread a turn."""
        with suppress(OSError, ValueError):
            if self._connection:
                self._take_commands(self._connection)

    def _take_commands(self, connection: socket.socket) -> bool:
        """False once the client has left."""
        with self._lock:
            if not select.select([connection], [], [], 0)[0]:
                return True
            data = connection.recv(65536)
            *lines, self._pending = (self._pending + data).split(b"\n")
            for line in (line.decode("ascii", "replace").strip() for line in lines):
                if line == "*OPC?":
                    connection.sendall(b"1\n")
                    continue
                known = self._wiring.obey(line)
                if self._replies:
                    connection.sendall(b"1\n" if known else b"0\n")
            return bool(data)
