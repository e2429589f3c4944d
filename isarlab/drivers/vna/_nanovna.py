"""The NanoVNA, -H and -H4, through their text shell. IF bandwidth, power and calibration stay as set on the unit."""

import re

import numpy as np

from isarlab.core import Complex, InstrumentError, Real
from isarlab.drivers._connection import Connection, LinkError
from isarlab.drivers._link import SerialLink
from isarlab.drivers.vna._protocol import SweepRequest, SweepSetup, require_channels

_PROMPT = "ch> "
_CHANNELS = ("S11", "S21")
_USUAL_POINT_S = 0.005
_SLOWEST_POINT_S = 0.1


class NanoVna:
    def __init__(self, connection: Connection) -> None:
        self._link = SerialLink(connection, 115200)
        self._axes: dict[SweepRequest, Real] = {}
        try:
            self._link.write(b"\r")  # Ends whatever an earlier program left half typed.
            version, board = " ".join(self._run("version")), " ".join(self._run("info")[:1])
            if [int(part) for part in re.findall(r"\d+", version)[:3]] < [0, 7, 1]:
                raise InstrumentError(f"NanoVNA firmware '{version}' cannot print a scan; update it to 0.7.1 or later")
        except BaseException:
            self._link.close()
            raise
        self.identity = f"{board}, firmware {version}"
        self.most_points = 401 if re.search(r"H ?4", board) else 101

    def configure(self, request: SweepRequest) -> SweepSetup:
        require_channels(request.channels, _CHANNELS)
        self._request = request
        if request not in self._axes:
            self._axes[request] = self._scan()[:, 0]
        return SweepSetup(self._axes[request], None, None, request.points * _USUAL_POINT_S)

    def sweep(self) -> Complex:
        table = self._scan()
        if not np.array_equal(table[:, 0], self._axes[self._request]):
            raise LinkError("the NanoVNA printed other frequencies than before")
        traces = (table[:, 1::2] + 1j * table[:, 2::2]).T
        return traces[[_CHANNELS.index(name) for name in self._request.channels]]

    def close(self) -> None:
        """A scan leaves the unit paused."""
        self._link.close()

    def _scan(self) -> Real:
        request = self._request
        command = f"scan {request.start_hz:.0f} {request.stop_hz:.0f} {request.points} 7"
        lines = self._run(command, request.points * _SLOWEST_POINT_S)
        if lines and not lines[0][0].isdigit():
            raise InstrumentError(f"the NanoVNA answered '{command}' with {lines[0]!r:.80}")
        try:
            return np.array([line.split() for line in lines], float).reshape(request.points, 5)
        except ValueError:
            raise LinkError(f"the NanoVNA's scan was not {request.points} whole lines") from None

    def _run(self, command: str, extra_s: float = 0.0) -> list[str]:
        """The lines between the command's echo and the next prompt. Anything before the echo is stale."""
        self._link.write(command.encode() + b"\r")
        for _ in range(8):
            lines = self._link.read_line(command, extra_s, _PROMPT.encode()).removesuffix(_PROMPT.strip()).splitlines()
            if lines and lines[0].strip() == command:
                return [line.strip() for line in lines[1:] if line.strip()]
        raise LinkError(f"{self._link.address} does not echo '{command}' as a NanoVNA does")
