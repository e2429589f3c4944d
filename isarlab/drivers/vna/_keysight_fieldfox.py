"""Keysight FieldFox analysers, in network analyser mode."""

from isarlab.drivers.vna._scpi_analyser import ScpiAnalyser

_MODE_CHANGE_S = 20


class KeysightFieldFox(ScpiAnalyser):
    family = "keysight-fieldfox"
    most_points = 10001
    prepare = ("INIT:CONT 0", "FORM REAL,64", "SENS:AVER:COUN 1")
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

    def _prepare(self) -> None:
        self._scpi.query('INST:SEL "NA"', "*OPC?", extra_s=_MODE_CHANGE_S)
        super()._prepare()

    def _define_traces(self, channels: tuple[str, ...]) -> list[str]:
        return self._numbered_traces(channels, "CALC")
