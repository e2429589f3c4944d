"""Keysight and Agilent PNA analysers."""

from isarlab.drivers.vna._scpi_analyser import ScpiAnalyser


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
    trigger = "SENS1:SWE:MODE SING"
    axis_query = "CALC1:X?"
    data_query = "CALC1:DATA? SDATA"

    def _define_traces(self, channels: tuple[str, ...]) -> list[str]:
        self._delete_own_traces("CALC1:PAR:CAT:EXT?")
        shown = [int(number) for number in self._scpi.query("DISP:WIND:CAT?").strip('"').split(",") if number.isdigit()]
        for number, name in enumerate(channels, max(shown, default=0) + 1):
            self._scpi.command(
                f"CALC1:PAR:EXT 'isarlab_{name}',{name}", f"DISP:WIND:TRAC{number}:FEED 'isarlab_{name}'"
            )
        return [f"CALC1:PAR:SEL 'isarlab_{name}'" for name in channels]
