"""Keysight and Agilent ENA VNAs."""

from isarlab.drivers.vna._scpi_analyser import TRACE_PROCESSING_OFF, ScpiAnalyser


class KeysightEna(ScpiAnalyser):
    family = "keysight-ena"
    most_points = 1601  # The E5062A's limit.
    prepare = (
        "TRIG:SOUR BUS",
        "INIT1:CONT 1",
        "FORM:BORD SWAP",
        "FORM:DATA REAL",
        "SENS1:SWE:TYPE LIN",
        "SENS1:AVER:STATE OFF",
    )
    prepare_if_known = ("TRIG:POIN OFF", "SENS1:SWE:GEN STEP")
    plain_trace = tuple(f"CALC1:{command}" for command in TRACE_PROCESSING_OFF)
    recall = 'MMEM:LOAD "{}"'
    trigger = "TRIG:SING"  # The one trigger that *OPC? waits for.
    axis_query = "SENS1:FREQ:DATA?"
    data_query = "CALC1:DATA:SDAT?"
    if_bandwidth = "SENS1:BAND"

    def _define_traces(self, channels: tuple[str, ...]) -> list[str]:
        return self._numbered_traces(channels, "CALC1")
