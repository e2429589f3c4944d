"""A Keysight ENA, and the Copper Mountain application, which speaks its dialect."""

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._analyser import TRACE_PROCESSING, SimulatedAnalyser
from isarlab.sim_hardware.instruments.vna._scpi import ScpiError, choice, number, switch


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
        self.add_named_formats()
        self.add_processing(*TRACE_PROCESSING, ("TRIGger[:SEQuence]:POINt", "OFF"))
        self.on(
            "TRIGger[:SEQuence]:SOURce",
            lambda text: setattr(self, "free_running", choice(text, "BUS", "INTernal") == "INT"),
        )
        self.on("TRIGger[:SEQuence]:SOURce?", lambda: "INT" if self.free_running else "BUS")
        self.on("INITiate1:CONTinuous", lambda text: setattr(self, "_armed", switch(text)))
        self.on("TRIGger[:SEQuence]:SINGle", lambda: self._trigger(awaited=True))
        self.on("TRIGger[:SEQuence][:IMMediate]", lambda: self._trigger(awaited=False))
        self.on("*TRG", lambda: self._trigger(awaited=False))
        self.on("SENSe1:FREQuency:DATA?", self.axis)
        self.on("CALCulate1[:SELected]:DATA:SDATa?", self.data)

    def complete(self) -> str | None:
        return super().complete() if self._awaited else "+1"

    def _trigger(self, awaited: bool) -> None:
        if self.free_running or not self._armed:
            raise ScpiError(-211, "Trigger ignored")
        self._awaited = awaited
        self.trigger()


class SimulatedCopperMountain(SimulatedEna):
    """With the quirk 'old-firmware' it takes a binary format, and sends text on its socket all the same."""

    identity = "CMT, C1220, SIMULATED, 0.0.0/0"
    most_points = 200001
    error_format = "{:d}, {}"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        if "old-firmware" in bench.quirks:
            self.on("FORMat:DATA", lambda text: None)
        self.on("SENSe1:SWEep:POINt:TIME", lambda text: setattr(self.sweeper, "dwell_s", number(text, 0)))
        self.fixed("DISPlay:SPLit", "1")
        self.on("DISPlay:WINDow1:ACTivate", lambda: None)
        self.on("SERVice:CHANnel:COUNt?", lambda: "16")
        self.on("SERVice:CHANnel:ACTive?", lambda: "1")
        self.on("SERVice:CHANnel1:TRACe:ACTive?", lambda: self.selected)
