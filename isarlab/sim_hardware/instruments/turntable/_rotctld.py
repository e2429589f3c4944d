"""Hamlib's rotctld, serving a rotator that turns at a fixed speed."""

import socket
from collections.abc import Iterator

from isarlab.sim_hardware._drive import Drive
from isarlab.sim_hardware.instruments._server import lines

_SPEED_DEG_S = 6.0


class SimulatedRotctld:
    """'end-stops' limits it to 0 to 360. 'gs-232' counts whole degrees, and adds 360 to a negative azimuth.

    'old-firmware' is Hamlib 4.3, whose state has no names and no end mark.
    """

    def __init__(self, drive: Drive) -> None:
        self._drive, self._is_gs_232 = drive, "gs-232" in drive.quirks
        self._limits = (0, 360) if "end-stops" in drive.quirks else (-180, 450)

    def converse(self, connection: socket.socket) -> None:
        # Commands and arguments are one stream of words: a missing argument swallows the next command.
        words = (word for line in lines(connection) for word in line.split())
        for word in words:
            if reply := self._run(word, words):
                connection.sendall(f"{reply}\n".encode())

    def _run(self, word: str, words: Iterator[str]) -> str | None:
        drive = self._drive
        if word == "\\dump_state":
            return self._state()
        if word in ("p", "\\get_pos"):
            return f"{round(drive.polled_position(), 0 if self._is_gs_232 else 2):.2f}\n0.00"
        if word in ("S", "\\stop"):
            drive.motor.brake(drive.clock.now())
            return "RPRT 0"
        if word not in ("P", "\\set_pos"):
            return None
        try:
            azimuth, elevation = map(float, (next(words, ""), next(words, "")))
        except ValueError:
            return "RPRT -1"
        if not (self._limits[0] <= azimuth <= self._limits[1] and 0 <= elevation <= 90):
            return "RPRT -1"
        azimuth = round(azimuth + 360 * (azimuth < 0)) if self._is_gs_232 else azimuth
        drive.motor.brake(drive.clock.now())
        if drive.start_move(azimuth, _SPEED_DEG_S) == "controller-reset":
            raise ConnectionAbortedError
        return "RPRT 0"

    def _state(self) -> str:
        limits = dict(zip(("min_az", "max_az", "min_el", "max_el"), (*self._limits, 0, 90), strict=True))
        named = [*(f"{name}={value:f}" for name, value in limits.items()), "south_zero=0"]
        rest = [line.partition("=")[2] for line in named] if "old-firmware" in self._drive.quirks else [*named, "done"]
        return "\n".join(["1", "601" if self._is_gs_232 else "1", *rest])
