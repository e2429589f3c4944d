"""A VNA as a radar, behind any multiplier or converter."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from isarlab.acquisition._access import Access
from isarlab.acquisition._radar import Aim, Sweep
from isarlab.acquisition._switch import Switch
from isarlab.acquisition.campaign import Campaign, RadarSettings
from isarlab.core import Complex, InputError
from isarlab.drivers.vna import Analyser, SweepRequest, Vna


class VnaRadar:
    """Takes the VNA over, and closes it if it cannot be set up."""

    def __init__(self, vna: Vna, campaign: Campaign, access: Access, source_off: bool = False) -> None:
        settings = campaign.radar
        assert isinstance(settings, RadarSettings)
        self._vna, self.identity, self._zero_s = vna, vna.identity, 0.0
        self._clock, self._timed, self._channels = access.clock, False, settings.channels
        parameters = tuple(dict.fromkeys(campaign.parameters))
        self._traces = dict(zip(self._channels, map(parameters.index, campaign.parameters), strict=True))
        multiplier, offset_hz = settings.frequency_multiplier, settings.frequency_offset_hz
        asked = settings.model_dump(include=set(SweepRequest.__dataclass_fields__))
        asked["channels"] = parameters
        asked |= {name: (asked[name] - offset_hz) / multiplier for name in ("start_hz", "stop_hz")}
        try:
            request = SweepRequest(**asked, source_off=source_off)
            self._analyser = Analyser(vna, request, settings.averages, settings.most_points)
            self._switch = Switch(campaign, access, vna)
        except BaseException:
            vna.close()
            raise
        setup, parts = self._analyser.setup, self._analyser.parts
        self.frequency_hz = multiplier * setup.frequency_hz + offset_hz
        self.sweep_s = setup.sweep_s * len(self._switch.feeds)
        self.dwell_s = setup.sweep_s / settings.points
        self.settings: Mapping[str, Any] = {
            "if_bandwidth_hz": setup.if_bandwidth_hz,
            "power_dbm": setup.power_dbm,
            "averages": settings.averages,
            "port_calibration": setup.port_calibration,
        }
        self.remarks = (f"each sweep will be made in {parts} parts",) * (parts > 1)
        self.remarks += ("its port calibration is on",) * bool(setup.port_calibration)

    def require_moving_target(self, turning: bool) -> None:
        what = "a table that keeps turning" if turning else "a moving target"
        if self._analyser.parts > 1:
            raise InputError(
                f"{what} needs its sweep in one piece; measure a count of points that it can sweep at once"
            )
        if len(self._channels) > 1 and getattr(self._vna, "sweeps_each_channel", False):
            raise InputError(f"{what} needs all channels from one sweep, which this VNA cannot give; measure one")

    def ready_for_motion(self) -> None:
        if not self._timed:
            self._switch.set(self._switch.feeds[0])
            pass_s, whole_s = self._analyser.timed(self._clock)
            self.sweep_s = whole_s * len(self._switch.feeds)
            self.dwell_s, self._timed = pass_s / self.frequency_hz.size, True

    def set_clock(self, now_s: float) -> None:
        self._zero_s = time.perf_counter() - now_s

    def now_s(self) -> float:
        return time.perf_counter() - self._zero_s

    def sweep(self, aim: Aim) -> Sweep:
        if aim.at_s is not None:
            time.sleep(max(0, aim.at_s - self.now_s()))
        time_s = self.now_s() + self.dwell_s / 2
        sweeps: dict[str, Complex] = {}
        for feed in self._switch.feeds:
            self._switch.set(feed)
            traces = self._analyser.sweep()
            sweeps |= {name: traces[self._traces[name]] for name in feed.channels}
        return Sweep(np.stack([sweeps[name] for name in self._channels]), time_s)

    def close(self) -> None:
        self._switch.close()
        self._vna.close()
