"""A Keysight FieldFox: no channel numbers, and no choice of byte order."""

from typing import ClassVar

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._analyser import TRACE_PROCESSING, SimulatedAnalyser


class SimulatedFieldFox(SimulatedAnalyser):
    identity = "Agilent Technologies,N9918A,SIMULATED,A.00.00,2000-01-01.00:00"
    band_hz = (30e3, 26.5e9)
    most_points = 10001
    if_bandwidths_hz: ClassVar[list[float]] = [10, 30, 100, 300, 1e3, 10e3, 30e3, 100e3]
    channel = ""
    ports = 2

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.segmented = False
        self.sweeper.measurements_per_point = 2
        self.byte_order = ">" if "old-firmware" in bench.quirks else "<"
        self.add_sized_formats()
        if "fieldfox-a.07" not in bench.quirks:
            self.add_continuous_switch()
        self.add_processing(*TRACE_PROCESSING)
        self.add_numbered_traces(4)
        self.on("INSTrument[:SELect]", lambda mode: self.preset())
        self.on("INSTrument[:SELect]?", lambda: '"NA"')
        self.on("[SENSe]:FREQuency:DATA?", self.axis)
        self.on("CALCulate[:SELected]:DATA:SDATa?", self.data)

    def set_average_count(self, text: str) -> None:
        super().set_average_count(text)
        self.averaging = self.average_count > 1
