"""A Rohde & Schwarz ZNA."""

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._analyser import SimulatedAnalyser
from isarlab.sim_hardware.instruments.vna._scpi import choice, number, quoted


class SimulatedRohdeSchwarz(SimulatedAnalyser):
    """'left-misconfigured' is in its swept mode too, and waits for an external trigger."""

    identity = "Rohde-Schwarz,ZNA26-4Port,SIMULATED,0.00"
    band_hz = (10e6, 26.5e9)
    most_points = 100001
    error_format = '{:d},"{}"'

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.byte_order = "<"
        self.sweeper.unmeasured = 9.91e37 * (1 + 1j)
        self.add_bench_top_commands()
        self.analog = self._external = self.misconfigured
        self.add_stepping()
        self.on("TRIGger1[:SEQuence]:SOURce", self._set_trigger)
        self.on("SENSe1:SWEep:COUNt", lambda text: setattr(self, "sweep_count", number(text, 1)))
        self.add_sized_formats()
        self.add_sweep_time()
        self.add_continuous_switch()
        self.add_named_traces("Trc1", "CALCulate1:PARameter:SDEFine", "CALCulate1:PARameter:CATalog?", "'")
        self.on("DISPlay[:WINDow1]:TRACe:EFEed", self._feed)
        self.on("CALCulate1:DATA:STIMulus?", self.axis)
        self.on("INSTrument:NSELect?", lambda: "1")

    def complete(self) -> str | None:
        return None if self._external and self.sweeper.busy else super().complete()

    def parameter(self, *words: str) -> str:
        if "/" not in words[0]:
            return super().parameter(*words)
        return self.ratio(r"[AB][1-4](D[1-4])?/[AB][1-4](D[1-4])?", words[0].upper())

    def _set_trigger(self, text: str) -> None:
        self._external = choice(text, "IMMediate", "EXTernal") == "EXT"

    def _feed(self, name: str) -> None:
        self.known(quoted(name))
