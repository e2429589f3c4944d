"""Channel 1 of a two-port Keysight PNA."""

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware._scpi import Reply, ScpiError, ScpiInstrument, choice, number, quoted, switch
from isarlab.sim_hardware._sweeper import Sweeper

_BAND_HZ = (10e6, 67e9)
_IF_BANDWIDTHS_HZ = [step * 10**decade for decade in range(7) for step in (1, 2, 3, 5, 7)]


class SimulatedPna(ScpiInstrument):
    def __init__(self, bench: Bench) -> None:
        super().__init__("Keysight Technologies,N5227B,SIMULATED,A.00.00.00")
        sweeper = self.sweeper = Sweeper(bench, *_BAND_HZ)
        self._mode = "CONT"
        self._measurements = {"CH1_S11_1": "S11"}
        self._selected = "CH1_S11_1"
        self._shown = {1: "CH1_S11_1"}

        for header, name, low, high in (
            ("SENSe1:FREQuency:STARt", "start_hz", *_BAND_HZ),
            ("SENSe1:FREQuency:STOP", "stop_hz", *_BAND_HZ),
            ("SOURce1:POWer1[:LEVel]", "power_dbm", -90, 13),
        ):
            self.on(header, lambda text, n=name, low=low, high=high: setattr(sweeper, n, number(text, low, high)))
            self.on(f"{header}?", lambda name=name: f"{getattr(sweeper, name):+.11E}")
        for header in ("SENSe1:BWIDth[:RESolution]", "SENSe1:BANDwidth[:RESolution]"):
            self.on(header, self._set_if_bandwidth)
            self.on(f"{header}?", lambda: f"{sweeper.if_bandwidth_hz:+.11E}")
        self.on("SENSe1:SWEep:POINts", lambda text: setattr(sweeper, "points", int(number(text, 1, 100001))))
        self.on("SENSe1:SWEep:POINts?", lambda: f"{sweeper.points:+d}")
        self.on("SENSe1:SWEep:TIME?", lambda: f"{sweeper.sweep_s:+.11E}")
        self.on("SENSe1:SWEep:TYPE", lambda text: self._accept(choice(text, "LINear")))
        self.on("SENSe1:AVERage[:STATe]", lambda text: self._accept(choice(text, "OFF", "0")))
        self.on("TRIGger[:SEQuence]:SOURce", lambda text: self._accept(choice(text, "IMMediate")))
        self.on("OUTPut[:STATe]", lambda text: setattr(sweeper, "source_on", switch(text)))
        self.on("OUTPut[:STATe]?", lambda: f"{sweeper.source_on:d}")
        self.on("SENSe1:SWEep:MODE", self._set_mode)
        self.on("SENSe1:SWEep:MODE?", lambda: "HOLD" if self._mode == "SING" and not sweeper.busy else self._mode)
        self.on("*OPC?", self._complete)
        self.on("*WAI", sweeper.wait)
        self.on("FORMat[:DATA]", self._set_format)
        self.on("FORMat:BORDer", self._set_byte_order)
        self.on("CALCulate1:PARameter[:DEFine]:EXTended", self._define)
        self.on("CALCulate1:PARameter:DELete", self._delete)
        self.on("CALCulate1:PARameter:SELect", lambda name, fast="": setattr(self, "_selected", self._known(name)))
        self.on("CALCulate1:PARameter:CATalog:EXTended?", self._catalogue)
        self.on("DISPlay:WINDow1:CATalog?", lambda: f'"{",".join(map(str, self._shown)) or "EMPTY"}"')
        self.on("DISPlay:WINDow1:TRACe#:FEED", self._feed)
        self.on("CALCulate1:X[:VALues]?", lambda: self.numbers(sweeper.frequency_hz))
        self.on("CALCulate1:DATA?", self._data)

    def _complete(self) -> str:
        self.sweeper.wait()
        return "+1"

    def _accept(self, _: str) -> None:
        """For a setting of which only one value is modelled."""

    def _set_if_bandwidth(self, text: str) -> None:
        asked_hz = number(text, 1, _IF_BANDWIDTHS_HZ[-1])
        self.sweeper.if_bandwidth_hz = next(width for width in _IF_BANDWIDTHS_HZ if width >= asked_hz)

    def _set_mode(self, text: str) -> None:
        self._mode = choice(text, "HOLD", "CONTinuous", "SINGle")
        if self._mode == "SING":
            self.sweeper.trigger()

    def _set_format(self, kind: str, bits: str = "0") -> None:
        binary = choice(kind, "REAL", "ASCii") == "REAL"
        self.number_type = {"32": "f4", "64": "f8"}[choice(bits, "32", "64")] if binary else ""

    def _set_byte_order(self, text: str) -> None:
        self.byte_order = ">" if choice(text, "NORMal", "SWAPped") == "NORM" else "<"

    def _define(self, name: str, parameter: str) -> None:
        if quoted(name) in self._measurements:
            raise ScpiError(-221, "Settings conflict; duplicate measurement name")
        self._measurements[quoted(name)] = choice(parameter.strip("'\""), "S11", "S21", "S12", "S22")

    def _delete(self, name: str) -> None:
        del self._measurements[self._known(name)]
        self._shown = {trace: shown for trace, shown in self._shown.items() if shown != quoted(name)}

    def _catalogue(self) -> str:
        return '"' + (",".join(",".join(pair) for pair in self._measurements.items()) or "NO CATALOG") + '"'

    def _feed(self, trace: int, name: str) -> None:
        if trace in self._shown:
            raise ScpiError(-221, "Settings conflict; duplicate trace number")
        self._shown[trace] = self._known(name)

    def _known(self, name: str) -> str:
        if quoted(name) not in self._measurements:
            raise ScpiError(-224, "Illegal parameter value; no such measurement")
        return quoted(name)

    def _data(self, kind: str) -> Reply:
        choice(kind, "SDATA")
        if self._selected not in self._measurements:
            raise ScpiError(-221, "Settings conflict; no measurement is selected")
        if self._mode == "CONT":
            self.sweeper.trigger(ago_s=self.sweeper.sweep_s)
        return self.numbers(self.sweeper.trace(self._measurements[self._selected]).view(float))
