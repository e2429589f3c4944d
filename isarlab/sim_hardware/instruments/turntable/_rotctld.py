"""Hamlib's rotctld, serving a rotator that turns at a fixed speed."""

import socket
from collections.abc import Iterator

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments._server import lines

_SPEED_DEG_S = 6.0
_STATE = (
    "1\n1\nmin_az=-180.000000\nmax_az=450.000000\nmin_el=0.000000\nmax_el=90.000000\nsouth_zero=0\nrot_type=AzEl\ndone"
)


class SimulatedRotctld:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench

    def converse(self, connection: socket.socket) -> None:
        # Commands and arguments are one stream of words: a missing argument swallows the next command.
        words = (word for line in lines(connection) for word in line.split())
        for word in words:
            if reply := self._run(word, words):
                connection.sendall(f"{reply}\n".encode())

    def _run(self, word: str, words: Iterator[str]) -> str | None:
        bench = self._bench
        if word == "\\dump_state":
            return _STATE
        if word in ("p", "\\get_pos"):
            return f"{bench.polled_position():.2f}\n0.00"
        if word in ("S", "\\stop"):
            bench.motor.brake(bench.clock.now())
            return "RPRT 0"
        if word not in ("P", "\\set_pos"):
            return None
        try:
            azimuth, elevation = map(float, (next(words, ""), next(words, "")))
        except ValueError:
            return "RPRT -1"
        if not (-180 <= azimuth <= 450 and 0 <= elevation <= 90):
            return "RPRT -1"
        bench.motor.brake(bench.clock.now())
        if bench.start_move(azimuth, _SPEED_DEG_S) == "controller-reset":
            raise ConnectionAbortedError
        return "RPRT 0"
