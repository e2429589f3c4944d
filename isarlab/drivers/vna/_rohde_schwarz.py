"""Rohde & Schwarz ZNA, ZNB and ZVA analysers."""

from isarlab.drivers.vna._scpi_analyser import ScpiAnalyser


class RohdeSchwarz(ScpiAnalyser):
    family = "rohde-schwarz"
    most_points = 60001  # The ZVA's limit.
    prepare = ("SENS1:SWE:TYPE LIN", "INIT1:CONT 0", "FORM:BORD SWAP", "FORM REAL,64", "SENS1:AVER:STATE OFF")
    trigger = "INIT1:IMM"
    axis_query = "CALC1:DATA:STIM?"
    data_query = "CALC1:DATA? SDATA"

    def _define_traces(self, channels: tuple[str, ...]) -> list[str]:
        self._delete_own_traces("CALC1:PAR:CAT?")
        for name in channels:
            self._scpi.command(f"CALC1:PAR:SDEF 'isarlab_{name}','{name}'", f"DISP:TRAC:EFE 'isarlab_{name}'")
        return [f"CALC1:PAR:SEL 'isarlab_{name}'" for name in channels]
