"""The order of a trial, and what the operator is asked."""

from collections.abc import Iterator
from contextlib import closing

import numpy as np

from isarlab.acquisition._access import Access
from isarlab.acquisition._radar import Aim, Radar
from isarlab.acquisition._station import Station, open_radar
from isarlab.acquisition.campaign import TURNTABLE, Campaign, RadarSettings
from isarlab.acquisition.trial._axis import try_axis
from isarlab.acquisition.trial._radar import (
    LESS_POWER_DB,
    cell_noise,
    judge_noise,
    judge_overload,
    judge_stability,
    judge_sweep_time,
)
from isarlab.acquisition.trial._table import REFLECTOR_M, trial_angles_deg, try_table
from isarlab.core import Complex, DamagedBurstError, IsarlabError, Real, RunStoppedError, Verdict
from isarlab.drivers import FrozenTraceError, OverloadError, UnsafeError

_STILL_SWEEPS, _WEAKER_SWEEPS = 6, 3


def try_bench(campaign: Campaign, access: Access) -> list[Verdict]:
    """It ends at the first fault that leaves nothing more to learn."""
    if isinstance(campaign.radar, RadarSettings):
        campaign = campaign.model_copy(update={"radar": campaign.radar.model_copy(update={"averages": 1})})
    if campaign.passes:  # Or the operator would have to turn the horns for every sweep.
        campaign = campaign.with_one_channel(campaign.passes[0])
    homing = "home and " * any(axis.home for axis in campaign.all_axes)
    turning = f" and {homing}{'move every axis' if campaign.axes else 'turn the table'}" if campaign.all_axes else ""
    _ask(access, f"The trial will radiate{turning}. Clear the room")
    verdicts: list[Verdict] = []
    try:
        verdicts.extend(_verdicts(campaign, access))
    except RunStoppedError:
        raise
    except (IsarlabError, DamagedBurstError) as error:
        verdicts.append(_verdict_on(error))
    return verdicts


def _verdict_on(error: Exception) -> Verdict:
    if "clipping" in str(error):
        return Verdict("overload", False, "the receiver is overloaded, and clips; lower the gains")
    subjects: dict[type, str] = {OverloadError: "overload", FrozenTraceError: "trace"}
    return Verdict(subjects.get(type(error), "trial"), False, str(error))


def _verdicts(campaign: Campaign, access: Access) -> Iterator[Verdict]:
    with closing(Station(campaign, access)) as station:
        station.connect(source_off=True)  # Someone is about to walk in with the reflector.
        for positioner in station.positioners.values():
            positioner.home_or_zero()
        others = (its for name, its in station.positioners.items() if name != TURNTABLE)
        yield from (try_axis(its, access.prompt) for its in others if its.axis.instrument.driver != "manual")
        angles_deg = _set_the_table(station, access) if campaign.turntable else None
        station.connect()
        radar, expected_s = station.radar, station.radar.sweep_s
        radar.ready_for_motion()
        start_s = access.clock()
        sweeps = _sweeps(campaign, radar, _STILL_SWEEPS)
        taken_s = (access.clock() - start_s) / _STILL_SWEEPS
        if np.array_equal(sweeps[0], sweeps[-1]):
            raise FrozenTraceError
        yield Verdict("trace", True, "each sweep is fresh")
        yield judge_sweep_time(campaign, radar, expected_s, taken_s)
        if angles_deg is not None or isinstance(campaign.radar, RadarSettings):  # An SDR's gate may hold nothing.
            yield judge_noise(sweeps)
            yield judge_stability(sweeps)
        if angles_deg is not None:
            yield from try_table(station, angles_deg, cell_noise(sweeps), lambda: _sweeps(campaign, radar, 1)[0])
            if station.positioner.table.forgets_position and station.positioner.axis.allows(0):
                station.positioner.go(0.0)
            sweeps = _sweeps(campaign, radar, 2)
        yield _try_less_power(campaign, access, station, sweeps)


def _set_the_table(station: Station, access: Access) -> Real:
    positioner = station.positioner
    axis = positioner.axis
    angles_deg = trial_angles_deg(axis, station.radar.frequency_hz, positioner.least_step)
    try:
        positioner.keep_within(angles_deg[0], angles_deg[-1])
    except UnsafeError:  # Zero is at its end stop.
        angles_deg = axis.start + angles_deg - angles_deg[0]
        positioner.keep_within(angles_deg[0], angles_deg[-1])
    positioner.go(angles_deg[0])
    positioner.go(angles_deg[1], axis.settle_s)
    place = f"about {REFLECTOR_M:g} m to the right of the axis as the antenna sees it"
    _ask(access, f"Put one small reflector alone on the table, {place}, and leave the room")
    return angles_deg


def _try_less_power(campaign: Campaign, access: Access, station: Station, sweeps: Complex) -> Verdict:
    power_dbm = station.radar.settings.get("power_dbm")
    if not isinstance(campaign.radar, RadarSettings):
        return Verdict("overload", True, "nothing clips")
    if power_dbm is None:
        return Verdict("overload", True, "not tried, as the power is not set; give power_dbm if the VNA takes it")
    station.close()
    for less_db in (LESS_POWER_DB, LESS_POWER_DB / 2):
        weaker = campaign.radar.model_copy(update={"power_dbm": power_dbm - less_db})
        try:
            radar = open_radar(campaign.model_copy(update={"radar": weaker}), access)
        except UnsafeError:  # It cannot go so low.
            continue
        with closing(radar):
            return judge_overload(sweeps, _sweeps(campaign, radar, _WEAKER_SWEEPS), less_db)
    return Verdict("overload", True, "not tried, as the source is at its lowest")


def _sweeps(campaign: Campaign, radar: Radar, count: int) -> Complex:
    """(sweep, frequency) of the first channel. With a tracker, an SDR's gate is at the nearest that it can be."""
    range_m = campaign.geometry.range_m if campaign.geometry else getattr(campaign.radar, "nearest_target_m", 0.0)
    return np.array([radar.sweep(Aim(range_m)).samples[0] for _ in range(count)])


def _ask(access: Access, instruction: str) -> None:
    try:
        answer = access.prompt(f"{instruction}, then press Enter; or type no: ")
    except EOFError:
        raise RunStoppedError("a trial asks before it radiates or moves, and no one is at the keyboard") from None
    if answer.strip().lower() not in ("", "y", "yes"):
        raise RunStoppedError("the trial was stopped on request")
