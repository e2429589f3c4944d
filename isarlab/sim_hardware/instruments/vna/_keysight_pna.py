"""A Keysight PNA, which ramps until it is told to step."""

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._analyser import SimulatedAnalyser
from isarlab.sim_hardware.instruments.vna._scpi import ScpiError, choice, quoted, switch


class SimulatedPna(SimulatedAnalyser):
    """With the quirk 'e5080' it is that model, which always steps. 'left-misconfigured' has closed its window."""

    identity = "Keysight Technologies,N5227B,SIMULATED,A.00.00.00"
    band_hz = (10e6, 67e9)
    most_points = 100001

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._shown, self._window_open = {1: "CH1_S11_1"}, not self.misconfigured
        if "e5080" in bench.quirks:
            self.on("*IDN?", lambda: self.identity.replace("N5227B", "E5080B"))
        else:
            self.analog = True
            self.add_stepping()
            self.on("CALCulate1:X[:VALues]?", self.axis)
        self.on("CALCulate1:MEASure1:X[:VALues]?", self.axis)
        self.on("DISPlay:WINDow1[:STATe]", lambda text: setattr(self, "_window_open", switch(text)))
        self.on("SYSTem:FPReset", self._preset_to_nothing)
        self.add_bench_top_commands()
        self.add_sized_formats(sign="+")
        self.add_sweep_time()
        self.add_continuous_switch()
        define, catalogue = "CALCulate1:PARameter[:DEFine]:EXTended", "CALCulate1:PARameter:CATalog:EXTended?"
        self.add_named_traces("CH1_S11_1", define, catalogue, '"')
        self.on("CALCulate1:PARameter[:DEFine]", self.define_trace)
        self.fixed("TRIGger[:SEQuence]:SOURce", "IMMediate")
        self.fixed("SENSe1:AVERage:MODE", "SWEep")
        self.on("SENSe1:SWEep:MODE", self._set_mode)
        self.on("SENSe1:SWEep:MODE?", lambda: "CONT" if self.free_running else "SING" if self.sweeper.busy else "HOLD")
        self.on("DISPlay:WINDow1:CATalog?", lambda: f'"{",".join(map(str, self._fed())) or "EMPTY"}"')
        self.on("DISPlay:WINDow1:TRACe#:FEED", self._feed)
        self.on("SYSTem:ACTive:CHANnel?", lambda: "+1")
        self.on("SYSTem:CAPability:HARDware:PORTs:COUNt?", lambda: "+4")

    def parameter(self, *words: str) -> str:
        if "/" not in words[0]:
            return super().parameter(*words)
        return self.ratio(r"([ab][1-4]|[A-D]|R[1-4]?)/([ab][1-4]|[A-D]|R[1-4]?), ?[1-4]", words[0])

    def _preset_to_nothing(self) -> None:
        self.preset()
        self.traces.clear()

    def _set_mode(self, text: str) -> None:
        mode = choice(text, "HOLD", "CONTinuous", "SINGle")
        self.free_running = mode == "CONT"
        if mode == "SING":
            self.trigger()

    def _fed(self) -> dict[int, str]:
        self._shown = {number: name for number, name in self._shown.items() if name in self.traces}
        return self._shown

    def _feed(self, number: int, name: str) -> None:
        if not self._window_open:
            raise ScpiError(-221, "Settings conflict; the window does not exist")
        if number in self._fed():
            raise ScpiError(-221, "Settings conflict; duplicate trace number")
        self._shown[number] = self.known(quoted(name))
