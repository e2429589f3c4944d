"""Copper Mountain analysers, through the socket server of their PC application. They speak the ENA's dialect."""

from isarlab.drivers.vna._keysight_ena import KeysightEna


class CopperMountain(KeysightEna):
    family = "copper-mountain"
    most_points = 10001
    if_bandwidth = "SENS1:BWID"
    sweep_time_query = None
