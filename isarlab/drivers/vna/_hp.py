"""The HP 8753, 8720 and 8510 families, which are older than SCPI. A query waits for the sweep before it to end."""

from contextlib import suppress
from typing import ClassVar

import numpy as np

from isarlab.core import Complex, InstrumentError, warn
from isarlab.drivers._connection import Connection, LinkError, UnsafeError
from isarlab.drivers._link import open_link
from isarlab.drivers.vna._families import require_family
from isarlab.drivers.vna._protocol import SweepRequest, SweepSetup, require_channels, too_strong
from isarlab.drivers.vna._ratios import Ratio, ratio_of

_LONGEST_ERROR_QUEUE = 20
# The source ramps, so that a late echo falls beside the IF filter, unless each point has at least this long.
_STEPPED_POINT_S = 0.016
_USUAL_8510_POINT_S = 0.05
_SLOWEST_BYTES_S = 5e3


class Hp8753:
    family: ClassVar[str] = "hp-8753"
    point_counts: ClassVar[tuple[int, ...]] = (3, 11, 21, 51, 101, 201, 401, 801, 1601)
    most_points = 1601
    features: ClassVar[set[str]] = {"source_off", "state", "setup", "dwell_s"}
    sweeps_each_channel = True
    prepare: ClassVar[tuple[str, ...]] = ("HOLD", "LINFREQ", "AVEROOFF", "FORM2")
    prepare_if_known: ClassVar[tuple[str, ...]] = ("EXTTOFF",)
    retune_s = 0.0
    """At worst, for each point, beyond what it states."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._link = connection, open_link(connection, 115200)
        self._selections: list[str] = []
        self._touched = False
        try:
            self.identity = self._ask("OUTPIDEN")
            require_family(self.family, self.identity, connection.address)
        except BaseException:
            self._link.close()
            raise

    def configure(self, request: SweepRequest) -> SweepSetup:
        first = not self._selections
        if first:
            self._take_over(request)
        self._command(f"STAR {request.start_hz:.0f}", f"STOP {request.stop_hz:.0f}", f"POIN {request.points}")
        self._frequency_hz = np.linspace(self._active("STAR"), self._active("STOP"), round(self._active("POIN")))
        if_bandwidth_hz, self._sweep_s, corrected = self._step(request)
        power_dbm = None if request.power_dbm is None else self._active("POWE")
        if first and self._has_switch and not request.source_off and not too_strong(request, power_dbm):
            self._command("SOUPON")
        return SweepSetup(
            self._frequency_hz, if_bandwidth_hz, power_dbm, len(self._selections) * self._sweep_s, False, corrected
        )

    def sweep(self) -> Complex:
        traces, size, self.swept_s = [], 8 * self._frequency_hz.size, 0.0
        for selection in self._selections:
            start_s = self._connection.clock()
            self._send(f"{selection};SING")
            if self._ask("OUTPIDEN", 3 * self._sweep_s + self._frequency_hz.size * self.retune_s) != self.identity:
                raise LinkError(f"{self._link.address} answered OUTPIDEN out of step")
            self.swept_s += self._connection.clock() - start_s
            self._send("OUTPDATA")
            header = self._link.read_exactly(4)
            if header != b"#A" + size.to_bytes(2):
                raise LinkError(f"{self._link.address} did not send {size} bytes for OUTPDATA; was its panel used?")
            traces.append(np.frombuffer(self._link.read_exactly(size, size / _SLOWEST_BYTES_S), ">c8"))
        self._raise_errors("a sweep")
        return np.array(traces, complex)

    def close(self) -> None:
        with suppress(InstrumentError):
            if self._touched and self._link.failed:
                self._link.close()
                self._link = open_link(self._connection, 115200)
            if self._touched:
                self._offer("HOLD", "SOUPOFF")
        self._link.close()

    def _take_over(self, request: SweepRequest) -> None:
        selections = [self._selection(name) for name in request.channels]
        if request.state and not request.state.isdigit():
            raise UnsafeError(f"this VNA's state is the number of a register, not '{request.state}'")
        self._touched = True
        self._errors()
        self._command(*[f"RECA{request.state}"] * bool(request.state), *request.setup)
        self._has_switch = self._offer("SOUPOFF")
        self._corrected = self._correction()
        self._offer(*self.prepare_if_known)
        self._command(*self.prepare, *selections)
        if request.power_dbm is not None:
            self._command(f"POWE {request.power_dbm:.2f}")
        self._selections = selections

    def _step(self, request: SweepRequest) -> tuple[float | None, float, bool | None]:
        """Makes the source step. Returns the IF bandwidth, a sweep's time, and whether it is corrected."""
        if request.if_bandwidth_hz is not None:
            self._command(f"IFBW {request.if_bandwidth_hz:.0f}")
        if_bandwidth_hz = self._active("IFBW")
        point_s = max(_STEPPED_POINT_S, 1 / if_bandwidth_hz + (request.dwell_s or 0))
        self._command(f"SWET {point_s * request.points:.3f}")
        if self._corrected and not self._correction():
            self._corrected = False
            warn("the VNA switched its port calibration off for this sweep; calibrate it over this band")
        return if_bandwidth_hz, self._active("SWET"), self._corrected

    def _correction(self) -> bool | None:
        return bool(self._link.number(self._ask("CORR?"), "CORR?"))

    def _selection(self, channel: str) -> str:
        if ratio := ratio_of(channel):
            return self._ratio(ratio, channel)
        require_channels((channel,), ("S11", "S21", "S12", "S22"))
        return channel

    def _ratio(self, ratio: Ratio, channel: str) -> str:
        known = {Ratio("b1", "a1"): "AR", Ratio("b2", "a1"): "BR", Ratio("b1", "b2"): "AB"}
        if ratio not in known:
            raise UnsafeError(f"this VNA cannot measure {channel}; its ratios are A/R, B/R and A/B")
        return known[ratio]

    def _send(self, command: str) -> None:
        self._link.write(f"{command};\n".encode("ascii"))

    def _ask(self, query: str, extra_s: float = 0.0) -> str:
        self._send(query)
        return self._link.read_line(query, extra_s)

    def _active(self, setting: str) -> float:
        return self._link.number(self._ask(f"{setting};OUTPACTI"), setting)

    def _command(self, *commands: str) -> None:
        for command in commands:
            self._send(command)
            self._raise_errors(command)

    def _offer(self, *commands: str) -> bool:
        """For commands that only some models have. Returns whether all were taken."""
        for command in commands:
            self._send(command)
        return not self._errors()

    def _errors(self) -> list[str]:
        errors = []
        for _ in range(_LONGEST_ERROR_QUEUE):
            entry = self._ask("OUTPERRO")
            if self._link.number(entry.partition(",")[0], "OUTPERRO") == 0:
                break
            errors.append(entry)
        return errors

    def _raise_errors(self, after: str) -> None:
        if errors := self._errors():
            raise InstrumentError(f"{self._link.address} reports {'; '.join(errors[:3])} after {after}")


class Hp8720(Hp8753):
    family = "hp-8720"


class Hp8510(Hp8753):
    """Its IF bandwidth is fixed, and its data comes after any gate, delay or time domain."""

    family = "hp-8510"
    point_counts = (51, 101, 201, 401, 801)
    most_points = 801
    features: ClassVar[set[str]] = {"source_off", "state", "setup"}
    prepare = ("STEP", "HOLD", "AVEROFF", "FORM2")
    prepare_if_known = ("FREQ", "GATEOFF", "ELED 0")
    retune_s = 0.2

    def _step(self, request: SweepRequest) -> tuple[float | None, float, bool | None]:
        return None, request.points * _USUAL_8510_POINT_S, None

    def _correction(self) -> bool | None:
        return None

    def _ratio(self, ratio: Ratio, channel: str) -> str:
        if ratio.upper[1] not in "12" or ratio.lower not in ("a1", "a2", "b1"):
            raise UnsafeError(f"this VNA cannot measure {channel}; choose a ratio such as b2/a1")
        port = ratio.source_port
        return f"USER1;DRIVPORT{port};LOCKA{port};NUME{ratio.upper};DENO{ratio.lower};CONVS".upper()
