"""Keysight FieldFox VNAs, in network VNA mode."""

from isarlab.drivers._connection import UnsafeError
from isarlab.drivers.vna._scpi_analyser import TRACE_PROCESSING_OFF, ScpiAnalyser

_MODE_CHANGE_S = 20


class KeysightFieldFox(ScpiAnalyser):
    family = "keysight-fieldfox"
    most_points = 10001
    prepare = ("INIT:CONT 0", "FORM REAL,64", "SENS:AVER:COUN 1")
    plain_trace = tuple(f"CALC:{command}" for command in TRACE_PROCESSING_OFF)
    recall = 'MMEM:LOAD:STAT "{}"'
    correction_query = "SENS:CORR:STAT?"
    trigger = "INIT:IMM"
    axis_query = "FREQ:DATA?"
    data_query = "CALC:DATA:SDATA?"
    sense = "SENS"
    if_bandwidth = "SENS:BWID"
    power = "SOUR:POW"
    sweep_time_query = None
    # It has no source switch, so it is left on hold.
    source_on = ()
    source_off = ("INIT:CONT 0",)

    def _enter_mode(self) -> None:
        # Entering the mode resets it, and its calibration with it.
        if (self._scpi.ask_if_known("INST:SEL?", self.identity) or "").strip('"') != "NA":
            self._scpi.query('INST:SEL "NA"', "*OPC?", extra_s=_MODE_CHANGE_S)
        if not self._scpi.offer(*self.source_off):
            raise UnsafeError(f"the firmware of '{self.identity}' cannot be triggered for one sweep; update it")

    def _define_traces(self, channels: tuple[str, ...]) -> list[str]:
        return self._numbered_traces(channels, "CALC")
