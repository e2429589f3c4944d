"""A Rohde & Schwarz ZNA."""

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._analyser import SimulatedAnalyser
from isarlab.sim_hardware.instruments.vna._scpi import quoted


class SimulatedRohdeSchwarz(SimulatedAnalyser):
    identity = "Rohde-Schwarz,ZNA26-2Port,SIMULATED,0.00"
    band_hz = (10e6, 26.5e9)
    most_points = 100001
    error_format = '{:d},"{}"'

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.byte_order = "<"
        self.sweeper.unmeasured = 9.91e37 * (1 + 1j)
        self.add_bench_top_commands()
        self.add_sized_formats()
        self.add_sweep_time()
        self.add_continuous_switch()
        self.add_named_traces("Trc1", "CALCulate1:PARameter:SDEFine", "CALCulate1:PARameter:CATalog?", "'")
        self.on("DISPlay[:WINDow1]:TRACe:EFEed", self._feed)
        self.on("CALCulate1:DATA:STIMulus?", self.axis)
        self.on("INSTrument:NSELect?", lambda: "1")

    def _feed(self, name: str) -> None:
        self.known(quoted(name))
