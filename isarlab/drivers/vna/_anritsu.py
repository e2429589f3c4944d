"""Anritsu ShockLine and VectorStar VNAs. Their socket is usually port 5001."""

from isarlab.drivers._connection import LinkError
from isarlab.drivers.vna._protocol import SweepRequest
from isarlab.drivers.vna._ratios import Ratio, source_port
from isarlab.drivers.vna._scpi import Scpi
from isarlab.drivers.vna._scpi_analyser import ScpiAnalyser


class _ErrorsInWords(Scpi):
    def _is_no_error(self, entry: str) -> bool:
        if not any(letter.isalpha() for letter in entry.replace("E", "")):
            raise LinkError(f"{self.link.address} answered SYST:ERR? with {entry!r:.60}, out of step")
        return "no error" in entry.lower()


class Anritsu(ScpiAnalyser):
    family = "anritsu"
    most_points = 16001  # The smallest ShockLine's limit.
    prepare = ("SENS1:HOLD:FUNC HOLD", "FORM:DATA REAL", "FORM:BORD SWAP", "SENS1:SWE:TYP LIN", "SENS1:AVER OFF")
    prepare_if_known = ("TRIG:SOUR AUTO", "SENS1:SWE:CW OFF", "FDH1")
    plain_trace = ("CALC1:TRAN:TIME:TYP FREQ",)
    trigger = "TRIG:SING"
    axis_query = "SENS1:FREQ:DATA?"
    data_query = "CALC1:DATA:SDAT?"
    recall = "MMEM:LOAD '{}'"
    dwell = ("SENS1:SWE:DEL:TYP POIN", "SENS1:SWE:DEL {:.6g}", "SENS1:SWE:DEL:STAT ON")
    if_bandwidth = "SENS1:BAND"
    sweep_time_query = None
    # It has no source switch, but can be told to be silent on hold.
    source_on = ()
    source_off = ("SENS1:HOLD:FUNC HOLD", "SYST:HOLD:RF OFF")
    conversation = _ErrorsInWords

    def _take_over(self, request: SweepRequest) -> None:
        """Each port has a power of its own."""
        first, *others = sorted({source_port(name) for name in request.channels})
        self.power = f"SOUR1:POW:PORT{first}"
        super()._take_over(request)
        if request.power_dbm is not None:
            self._scpi.command(*(f"SOUR1:POW:PORT{port} {request.power_dbm:.12g}" for port in others))

    def _define_traces(self, channels: tuple[str, ...]) -> list[str]:
        return self._numbered_traces(channels, "CALC1")

    def _ratio(self, ratio: Ratio, channel: str) -> str:
        return f"USR,{ratio.upper},{ratio.lower},PORT{ratio.source_port}".upper()
