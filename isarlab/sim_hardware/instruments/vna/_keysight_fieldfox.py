"""A Keysight FieldFox: no channel numbers, and no choice of byte order."""

from typing import ClassVar

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._analyser import SimulatedAnalyser
from isarlab.sim_hardware.instruments.vna._scpi import number


class SimulatedFieldFox(SimulatedAnalyser):
    identity = "Agilent Technologies,N9918A,SIMULATED,A.00.00,2000-01-01.00:00"
    band_hz = (30e3, 26.5e9)
    most_points = 10001
    if_bandwidths_hz: ClassVar[list[float]] = [10, 30, 100, 300, 1e3, 10e3, 30e3, 100e3]
    channel = ""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.segmented = False
        self.byte_order = ">" if "old-firmware" in bench.quirks else "<"
        self.add_sized_formats()
        self.add_continuous_switch()
        self.add_numbered_traces(4)
        self.fixed("INSTrument[:SELect]", "NA")
        self.on("[SENSe]:AVERage:COUNt", lambda text: setattr(self, "averaging", number(text, 1) > 1))
        self.on("[SENSe]:FREQuency:DATA?", self.axis)
        self.on("CALCulate[:SELected]:DATA:SDATa?", self.data)
