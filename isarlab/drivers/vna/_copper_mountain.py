"""Copper Mountain VNAs, through the socket server of their PC application. They speak the ENA's dialect."""

from isarlab.drivers.vna._keysight_ena import KeysightEna


class CopperMountain(KeysightEna):
    family = "copper-mountain"
    most_points = 10001
    if_bandwidth = "SENS1:BWID"
    sweep_time_query = None
    dwell = ("SENS1:SWE:POIN:TIME {:.6g}",)

    def _identify(self) -> None:
        # The one-port models have no source switch.
        if self._scpi.ask_if_known("OUTP?", self.identity) is None:
            self.source_on, self.source_off = (), ("TRIG:SOUR BUS",)
