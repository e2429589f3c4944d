"""A Keysight ENA, and the Copper Mountain application, which speaks its dialect."""

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._analyser import SimulatedAnalyser
from isarlab.sim_hardware.instruments.vna._scpi import ScpiError, choice, switch


class SimulatedEna(SimulatedAnalyser):
    identity = "Agilent Technologies,E5071C,SIMULATED,B.00.00"
    band_hz = (300e3, 20e9)
    most_points = 1601

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._armed = True
        self._awaited = False
        self.add_bench_top_commands()
        self.add_sweep_time()
        self.add_numbered_traces(16)
        self.on("FORMat:DATA", self._set_format)
        self.on(
            "TRIGger[:SEQuence]:SOURce",
            lambda text: setattr(self, "free_running", choice(text, "BUS", "INTernal") == "INT"),
        )
        self.on("INITiate1:CONTinuous", lambda text: setattr(self, "_armed", switch(text)))
        self.on("TRIGger[:SEQuence]:SINGle", lambda: self._trigger(awaited=True))
        self.on("TRIGger[:SEQuence][:IMMediate]", lambda: self._trigger(awaited=False))
        self.on("*TRG", lambda: self._trigger(awaited=False))
        self.on("SENSe1:FREQuency:DATA?", self.axis)
        self.on("CALCulate1[:SELected]:DATA:SDATa?", self.data)

    def complete(self) -> str:
        return super().complete() if self._awaited else "+1"

    def _set_format(self, text: str) -> None:
        self.number_type = {"REAL": "f8", "REAL32": "f4", "ASC": ""}[choice(text, "REAL", "REAL32", "ASCii")]

    def _trigger(self, awaited: bool) -> None:
        if self.free_running or not self._armed:
            raise ScpiError(-211, "Trigger ignored")
        self._awaited = awaited
        self.trigger()


class SimulatedCopperMountain(SimulatedEna):
    identity = "CMT, C1220, SIMULATED, 0.0.0/0"
    most_points = 200001
    error_format = "{:d}, {}"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.fixed("DISPlay:SPLit", "1")
        self.on("DISPlay:WINDow1:ACTivate", lambda: None)
        self.on("SERVice:CHANnel:COUNt?", lambda: "16")
        self.on("SERVice:CHANnel:ACTive?", lambda: "1")
        self.on("SERVice:CHANnel1:TRACe:ACTive?", lambda: self.selected)
