"""The NanoVNA, -H, -H4, -F and SV units, through their text shell. Their stored calibration stays as it is."""

import re
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from isarlab.core import Complex, InstrumentError, Real, warn
from isarlab.drivers._connection import Connection, LinkError, UnsafeError
from isarlab.drivers._link import SerialLink
from isarlab.drivers.vna._protocol import SweepRequest, SweepSetup, require_band, require_channels

_PROMPT = "ch> "
_CHANNELS = ("S11", "S21")
# A scan prints the frequency and both traces. DiSlord's firmware can leave out its panel's delay and S21 offset.
_PRINT_ALL, _WITHOUT_OFFSETS = 7, 16 | 32
_USUAL_POINT_S = 0.005
# Each point is two measurements, and a panel's bandwidth goes down to 10 Hz.
_SLOWEST_POINT_S = 0.25
_MOST_STALE_LINES = 2000


@dataclass(frozen=True)
class _Board:
    mark: str
    fewest_points: int
    most_points: int
    highest_hz: float


# The first whose mark is in the unit's `info`. The limits are those that NanoVNA-Saver keeps to.
_BOARDS = (
    _Board("SV6301A", 101, 1001, 6.3e9),
    _Board("SV4401A", 101, 1001, 4.4e9),
    _Board("JNCRadio", 11, 1001, 3e9),
    _Board("F[_ ]V3", 11, 801, 6.3e9),
    _Board("F[_ ]V2", 11, 301, 3e9),
    _Board("NanoVNA-F", 11, 101, 1.5e9),
    _Board("H ?4", 2, 401, 1.5e9),
    _Board("", 2, 101, 1.5e9),
)


class NanoVna:
    features: ClassVar[set[str]] = {"source_off", "state", "setup"}
    options: ClassVar[dict[str, Any]] = {"highest_hz": None}

    def __init__(self, connection: Connection) -> None:
        self._link, self._clock = SerialLink(connection, 115200), connection.clock
        self._axes: dict[SweepRequest, Real] = {}
        self._mask: int | None = _PRINT_ALL
        self._if_bandwidth_hz: float | None = None
        self._prepared = False
        try:
            self._link.write(b"\r")  # Ends whatever an earlier program left half typed.
            version, info = " ".join(self._run("version")), self._run("info")
            board = next(board for board in _BOARDS if re.search(board.mark, " ".join(info)))
            self._highest_hz = connection.options.get("highest_hz") or board.highest_hz
        except BaseException:
            self._link.close()
            raise
        self.identity = f"{' '.join(info[:1])}, firmware {version}"
        self.most_points = board.most_points
        if board.fewest_points > 2:
            self.point_counts = range(board.fewest_points, board.most_points + 1)

    def configure(self, request: SweepRequest) -> SweepSetup:
        require_channels(request.channels, _CHANNELS)
        require_band(request, self.identity.partition(",")[0].removeprefix("Board: "), 600, self._highest_hz)
        self._request = request
        if not self._prepared:
            self._prepare(request)
        if request.source_off:
            self._axes[request] = np.linspace(request.start_hz, request.stop_hz, request.points)
        elif request not in self._axes:
            self._axes[request] = self._scan()[:, 0]
        point_s = 2 / self._if_bandwidth_hz if self._if_bandwidth_hz else _USUAL_POINT_S
        return SweepSetup(self._axes[request], self._if_bandwidth_hz, None, request.points * point_s)

    def sweep(self) -> Complex:
        table = self._scan()
        if not np.array_equal(table[:, 0], self._axes[self._request]):
            raise LinkError("the NanoVNA printed other frequencies than before")
        traces = (table[:, 1::2] + 1j * table[:, 2::2]).T
        return traces[[_CHANNELS.index(name) for name in self._request.channels]]

    def close(self) -> None:
        """A scan leaves the unit paused."""
        self._link.close()

    def _prepare(self, request: SweepRequest) -> None:
        for command in (*[f"recall {request.state}"] * bool(request.state), *request.setup):
            if (lines := self._run(command)) and (lines[0].endswith("?") or lines[0].lower().startswith("usage")):
                raise UnsafeError(f"the NanoVNA answered '{command}' with {lines[0]!r:.80}")
        self._run("pause")
        # Only DiSlord's firmware answers in this form. Its argument divides the widest bandwidth.
        if now := self._bandwidth("bandwidth"):
            if request.if_bandwidth_hz:
                divider = int(np.clip(round((now[0] + 1) * now[1] / request.if_bandwidth_hz) - 1, 0, 511))
                now = self._bandwidth(f"bandwidth {divider}") or now
            self._if_bandwidth_hz, self._mask = now[1], _PRINT_ALL | _WITHOUT_OFFSETS
        elif re.fullmatch(r"-?[0.]*[1-9][\d.]*", "".join(self._run("edelay"))):
            warn("the NanoVNA's panel adds an electrical delay, which shifts every range; set it to 0")
        self._prepared = True

    def _bandwidth(self, command: str) -> tuple[int, float] | None:
        match = re.search(r"bandwidth (\d+) \((\d+) ?Hz\)", " ".join(self._run(command)))
        return (int(match[1]), float(match[2])) if match else None

    def _scan(self) -> Real:
        """(point, 5). Some firmware prints nothing for a scan, and is asked for each column afterwards."""
        request = self._request
        command = f"scan {request.start_hz:.0f} {request.stop_hz:.0f} {request.points} {self._mask or ''}".strip()
        lines, swept_s = self._run(command, request.points * _SLOWEST_POINT_S), self._answered_s
        refused = bool(lines) and not lines[0][0].isdigit()
        if self._mask and (refused or not lines) and not self._axes:
            self._mask = None
            return self._scan()
        if refused:
            raise InstrumentError(f"the NanoVNA answered '{command}' with {lines[0]!r:.80}")
        try:
            if self._mask is None:
                columns = [self._run(query) for query in ("frequencies", "data 0", "data 1")]
                lines = [" ".join(row) for row in zip(*columns, strict=True)]
            self.swept_s = swept_s
            return np.array([line.split() for line in lines], float).reshape(request.points, 5)
        except ValueError:
            raise LinkError(f"the NanoVNA's scan was not {request.points} whole lines") from None

    def _run(self, command: str, extra_s: float = 0.0) -> list[str]:
        """The lines between the command's echo and the next prompt. Anything before the echo is stale."""
        link, start_s = self._link, self._clock()
        link.write(command.encode() + b"\r")
        if not any(link.read_line(command).endswith(command) for _ in range(_MOST_STALE_LINES)):
            raise LinkError(f"{link.address} does not echo '{command}' as a NanoVNA does")
        link.await_reply(command, extra_s)
        self._answered_s = self._clock() - start_s
        text = link.read_line(command, extra_s, _PROMPT.encode()).removesuffix(_PROMPT.strip())
        return [line.strip() for line in text.splitlines() if line.strip()]
