"""An HP 8753, 8720 or 8510. A mnemonic and its number may run together, and whatever follows a sweep waits for it."""

import re
import socket
import threading

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments._server import lines
from isarlab.sim_hardware.instruments.vna._sweeper import Sweeper

_MODELS = {
    "8753": ("HEWLETT PACKARD,8753E,0,7.48", 30e3, 6e9),
    "8720": ("HEWLETT PACKARD,8720B,0,2.01", 130e6, 20e9),
    "8510": ("HP8510C.07.14: Aug 26  1998", 45e6, 26.5e9),
}
_COUNTS = (3, 11, 21, 26, 51, 101, 201, 401, 801, 1601)
_IF_BANDWIDTHS_HZ = (10, 30, 100, 300, 1000, 3000)
_STEPPED_POINT_S = 0.015
_PARAMETERS = ("S11", "S21", "S12", "S22", "AR", "BR", "AB")
_SETTING = re.compile(r"(STAR|STOP|CENT|SPAN|POIN|IFBW|POWE|SWET|AVERFACT)(\?|[-+.\d]+(?:E[-+]?\d+)?)?([KMG]?HZ|DB|S)?")
_SWITCH = re.compile(r"(AVERO|AVER|SOUP|CORR)(\?|ON|OFF|0|1)")
_UNITS = {"KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9}
_OF_THE_8510 = re.compile(r"FREQ|GATEOFF|ELED0|DRIVPORT[12]|LOCKA[12]|NUME[AB][12]|DENO(A[12]|B1)|CONVS")


class SimulatedHp:
    """It ramps, unless it has 15 ms for each point, or is an 8510 told to step. Only the 8753E has a source switch."""

    def __init__(self, bench: Bench, model: str) -> None:
        self._model, (self._identity, *self._band_hz) = model, _MODELS[model]
        self._bench, self._lock = bench, threading.Lock()
        self.sweeper = Sweeper(bench, *self._band_hz)
        self.errors: list[str] = []
        self._preset()
        self.sweeper.corrected = "port-calibration" in bench.quirks
        self._averaging = "left-misconfigured" in bench.quirks

    def converse(self, connection: socket.socket) -> None:
        for line in lines(connection):
            for command in filter(None, line.upper().replace(" ", "").split(";")):
                with self._lock:
                    reply = self._run(command)
                if reply is not None:
                    self.sweeper.send(connection, reply if isinstance(reply, bytes) else f"{reply}\n".encode())

    def _preset(self) -> None:
        self.sweeper.preset()
        self.sweeper.if_bandwidth_hz = 50 if self._model == "8510" else 3000
        self.free_running, self._averaging, self._stepping = True, False, False
        self._parameter, self._form, self._active, self._average_count = "S11", "4", "STAR", 16.0

    def _run(self, command: str) -> str | bytes | None:
        is_8510 = self._model == "8510"
        if (match := _SETTING.fullmatch(command)) and not (is_8510 and match[1] == "IFBW"):
            return self._setting(match[1], match[2], _UNITS.get(match[3], 1))
        if (match := _SWITCH.fullmatch(command)) and (match[1] != "SOUP" or self._model == "8753"):
            return self._switch(match[1], match[2])
        if command.startswith("OUTP") or command.endswith("?"):
            return self._query(command)
        if command in _PARAMETERS[: 4 if is_8510 else None] or (is_8510 and command == "USER1"):
            self._parameter = command
        elif command in ("FORM2", "FORM3", "FORM4"):
            self._form = command[-1]
        elif command in ("SING", "HOLD", "CONT"):
            self.free_running = command == "CONT"
            if command == "SING":
                self._sweep()
        elif command in ("PRES", "FACTPRES", "*RST") or re.fullmatch(r"RECA\d", command):
            self._preset()
        elif command in ("STEP", "RAMP") and is_8510:
            self._stepping = command == "STEP"
        elif command == "SWEA":
            self.sweeper.slowed_sweep_s = 0.0
        elif not (_OF_THE_8510.fullmatch(command) if is_8510 else command in ("LINFREQ", "EXTTOFF", "DEBUON")):
            self.errors.append('33,"SYNTAX ERROR"')
        return None

    def _setting(self, name: str, argument: str | None, unit: float) -> str | None:
        sweeper, self._active = self.sweeper, name
        if argument in (None, "?"):
            return self._value(name) if argument else None
        value = unit * float(argument or 0)
        if name == "POIN":
            sweeper.points = next((count for count in _COUNTS[4 * (self._model == "8510") :] if count >= value), 1601)
        elif name == "IFBW":
            sweeper.if_bandwidth_hz = min(_IF_BANDWIDTHS_HZ, key=lambda width_hz: abs(width_hz - value))
        elif name == "POWE":
            sweeper.power_dbm = min(max(value, -70), 10)
        elif name == "SWET":
            sweeper.slowed_sweep_s = value
        elif name == "AVERFACT":
            self._average_count = value
        else:
            sweeper.set_band(name, value)
        return None

    def _value(self, name: str) -> str:
        sweeper = self.sweeper
        values = {"POIN": sweeper.points, "IFBW": sweeper.if_bandwidth_hz, "POWE": sweeper.power_dbm}
        values |= sweeper.band | {"SWET": sweeper.sweep_s, "AVERFACT": self._average_count}
        return f"{values[name]:24.15E}"

    def _switch(self, name: str, word: str) -> str | None:
        owner, attribute = {"SOUP": (self.sweeper, "source_on"), "CORR": (self.sweeper, "corrected")}.get(
            name, (self, "_averaging")
        )
        if word == "?":
            return f"{getattr(owner, attribute):d}"
        setattr(owner, attribute, word in ("ON", "1"))
        return None

    def _query(self, command: str) -> str | bytes | None:
        if command == "OUTPDATA":
            return self._data()
        if command == "OUTPERRO":
            return self.errors.pop(0) if self.errors else '0,"NO ERRORS"'
        replies = {
            **dict.fromkeys(("OUTPIDEN", "*IDN?", "IDN?"), self._identity),
            **{f"{name}?": f"{name == self._parameter:d}" for name in _PARAMETERS},
            **dict.fromkeys(("HOLD?", "TRIG?"), f"{not self.free_running:d}"),
            "CONT?": f"{self.free_running:d}",
            "GROU?": '"CONTINUAL"' if self.free_running else '"HOLD"',
            "OUTPACTI": self._value(self._active),
            "OUTPSTAT": "0,0",
            "OPC?": "1",
            "NOOP?": "0",
        }
        if command not in replies:
            self.errors.append('33,"SYNTAX ERROR"')
        return replies.get(command)

    def _sweep(self) -> None:
        sweeper = self.sweeper
        slow = self._model != "8510" and sweeper.sweep_s >= _STEPPED_POINT_S * sweeper.points
        sweeper.ramped = not (self._stepping or slow)
        sweeper.trigger()
        sweeper.wait()

    def _data(self) -> bytes:
        if self.free_running:
            self._sweep()
        trace = self.sweeper.trace(self._parameter) / (2 if self._averaging else 1)
        if self._form == "4":
            return "".join(f"{value.real:24.15E},{value.imag:24.15E}\n" for value in trace).encode()
        payload = trace.astype(">c8" if self._form == "2" else ">c16").tobytes()
        return b"#A" + len(payload).to_bytes(2) + payload
