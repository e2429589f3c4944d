"""Rohde & Schwarz ZNA, ZNB and ZVA VNAs."""

from isarlab.drivers.vna._ratios import Ratio
from isarlab.drivers.vna._scpi_analyser import ScpiAnalyser, own_trace


class RohdeSchwarz(ScpiAnalyser):
    family = "rohde-schwarz"
    most_points = 60001  # The ZVA's limit.
    prepare = ("SENS1:SWE:TYPE LIN", "INIT1:CONT 0", "FORM:BORD SWAP", "FORM REAL,64", "SENS1:AVER:STATE OFF")
    prepare_if_known = ("TRIG1:SEQ:SOUR IMM", "SENS1:SWE:COUN 1", "SENS1:SWE:GEN STEP")
    trigger = "INIT1:IMM"
    axis_query = "CALC1:DATA:STIM?"
    data_query = "CALC1:DATA? SDATA"
    recall = "MMEM:LOAD:STAT 1,'{}'"
    dwell = ("SENS1:SWE:DWEL {:.6g}",)

    def _define_traces(self, channels: tuple[str, ...]) -> list[str]:
        self._delete_own_traces("CALC1:PAR:CAT?")
        for name in channels:
            trace = own_trace(name)
            self._scpi.command(f"CALC1:PAR:SDEF '{trace}','{self._parameter(name)}'", f"DISP:TRAC:EFE '{trace}'")
        return [f"CALC1:PAR:SEL '{own_trace(name)}'" for name in channels]

    def _ratio(self, ratio: Ratio, channel: str) -> str:
        return f"{ratio.upper}D{ratio.source_port}/{ratio.lower}D{ratio.source_port}".upper()
