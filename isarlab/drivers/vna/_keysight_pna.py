"""Keysight and Agilent PNA VNAs; and the E5080, Streamline and PXI models, which share their commands."""

import re

from isarlab.drivers.vna._ratios import Ratio
from isarlab.drivers.vna._scpi_analyser import ScpiAnalyser, own_trace


class KeysightPna(ScpiAnalyser):
    family = "keysight-pna"
    most_points = 16001  # The oldest models' limit.
    prepare = (
        "TRIG:SOUR IMM",
        "SENS1:SWE:MODE HOLD",
        "FORM:BORD SWAP",
        "FORM REAL,64",
        "SENS1:SWE:TYPE LIN",
        "SENS1:AVER:STATE OFF",
    )
    # In a ramped sweep a late echo falls beside the IF filter, and reads low. Models that refuse this always step.
    prepare_if_known = ("SENS1:SWE:GEN STEP", "SENS1:SWE:TRIG:MODE CHAN", "DISP:WIND1:STAT ON")
    trigger = "SENS1:SWE:MODE SING"
    data_query = "CALC1:DATA? SDATA"
    recall = "MMEM:LOAD '{}'"
    dwell = ("SENS1:SWE:DWEL {:.6g}",)

    def _identify(self) -> None:
        self.axis_query = "CALC1:X?" if re.search(r",\s*(N52|E836)", self.identity) else None

    def _define_traces(self, channels: tuple[str, ...]) -> list[str]:
        self._delete_own_traces("CALC1:PAR:CAT:EXT?")
        shown = [int(number) for number in self._scpi.query("DISP:WIND:CAT?").strip('"').split(",") if number.isdigit()]
        for number, name in enumerate(channels, max(shown, default=0) + 1):
            trace = own_trace(name)
            self._scpi.command(
                f"CALC1:PAR:EXT '{trace}',{self._parameter(name)}", f"DISP:WIND:TRAC{number}:FEED '{trace}'"
            )
        return [f"CALC1:PAR:SEL '{own_trace(name)}'" for name in channels]

    def _ratio(self, ratio: Ratio, channel: str) -> str:
        return f"'{channel},{ratio.source_port}'"
