"""A VNA as a radar."""

import time
from collections.abc import Mapping
from typing import Any

from isarlab.acquisition._radar import Aim, Sweep
from isarlab.acquisition.campaign import RadarSettings
from isarlab.core import InputError
from isarlab.drivers.vna import Analyser, SweepRequest, Vna


class VnaRadar:
    """Takes the VNA over, and closes it if it cannot be set up."""

    def __init__(self, vna: Vna, settings: RadarSettings) -> None:
        self._vna, self.identity, self._zero_s = vna, vna.identity, 0.0
        request = SweepRequest(**settings.model_dump(include=set(SweepRequest.__dataclass_fields__)))
        try:
            self._analyser = Analyser(vna, request, settings.averages, settings.most_points)
        except BaseException:
            vna.close()
            raise
        setup = self._analyser.setup
        self.frequency_hz, self.sweep_s = setup.frequency_hz, setup.sweep_s
        self.dwell_s = setup.sweep_s / settings.points
        self.settings: Mapping[str, Any] = {
            "if_bandwidth_hz": setup.if_bandwidth_hz,
            "power_dbm": setup.power_dbm,
            "averages": settings.averages,
        }

    def require_moving_target(self, turning: bool) -> None:
        if self._analyser.is_split:
            what = "a table that keeps turning" if turning else "a moving target"
            raise InputError(f"{what} needs its sweep in one piece; measure fewer points")

    def set_clock(self, now_s: float) -> None:
        self._zero_s = time.perf_counter() - now_s

    def now_s(self) -> float:
        return time.perf_counter() - self._zero_s

    def sweep(self, aim: Aim) -> Sweep:
        if aim.at_s is not None:
            time.sleep(max(0, aim.at_s - self.now_s()))
        time_s = self.now_s() + self.dwell_s / 2
        return Sweep(self._analyser.sweep(), time_s)

    def close(self) -> None:
        self._vna.close()
