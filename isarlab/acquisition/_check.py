"""Connects to each instrument and sets it up. Nothing is moved, and no source is switched on."""

import time
from collections.abc import Callable
from contextlib import closing
from functools import partial

from isarlab.acquisition._access import Access
from isarlab.acquisition._positioner import Positioner
from isarlab.acquisition._radar import Radar
from isarlab.acquisition._station import ignored_settings, open_controller, open_radar, open_vna
from isarlab.acquisition._vna_radar import VnaRadar
from isarlab.acquisition.campaign import Campaign, RadarSettings
from isarlab.core import CheckReport, Fix, InstrumentError, IsarlabError, Verdict, of_one_target
from isarlab.drivers import PositionLostError
from isarlab.drivers.tracker import LiveTracker


def check_instruments(campaign: Campaign, access: Access) -> CheckReport:
    verdicts = [_verdict("radar", lambda: _check_radar(campaign, access))]
    for axes in campaign.controllers:
        try:
            with open_controller(axes, access) as positioners:
                verdicts += [_verdict(name, partial(_check_axis, its)) for name, its in positioners.items()]
        except IsarlabError as error:
            verdicts += [Verdict(axis.name, False, str(error)) for axis in axes]
    if campaign.tracker:
        verdicts.append(_verdict("tracker", lambda: _check_tracker(campaign, access)))
    return CheckReport(tuple(verdicts))


def _verdict(subject: str, check: Callable[[], str]) -> Verdict:
    try:
        return Verdict(subject, True, check())
    except IsarlabError as error:
        return Verdict(subject, False, str(error))


def _check_tracker(campaign: Campaign, access: Access) -> str:
    settings = campaign.tracker
    fixes: list[Fix] = []
    assert settings is not None
    with closing(
        LiveTracker(settings.driver, access.connection("tracker", settings), time.time, settings.heading_deg)
    ) as tracker:
        deadline_s = time.monotonic() + settings.timeout_s
        while len(fixes) < 10 and time.monotonic() < deadline_s:
            time.sleep(0.05)
            fixes += tracker.new_fixes()
    if not fixes:
        raise InstrumentError(
            f"{settings.address} gave no fix, and {tracker.bad_lines} bad lines; check driver and baud"
        )
    fix = of_one_target(fixes, settings.target)[-1]
    range_m, azimuth_deg, _ = fix.seen_from(settings.site)
    return (
        f"target at {range_m:.0f} m and {azimuth_deg:.1f} deg; its latest fix is {-fix.on_clock(time.time()):.1f} s old"
    )


def _check_radar(campaign: Campaign, access: Access) -> str:
    if isinstance(campaign.radar, RadarSettings):
        vna = open_vna(campaign.radar, access)
        if "source_off" not in getattr(vna, "features", ()):
            vna.close()
            return f"{vna.identity}; not set up, as its driver would switch the source on"
        radar: Radar = VnaRadar(vna, campaign, access, source_off=True)
    else:
        radar = open_radar(campaign, access, source_off=True)
    with closing(radar):
        if campaign.keeps_moving:
            radar.require_moving_target(turning=campaign.turntable is not None)
        return "; ".join([radar.identity, *radar.remarks, *ignored_settings(campaign, radar)])


def _check_axis(positioner: Positioner) -> str:
    axis, table = positioner.axis, positioner.table
    # The least run-up: a slower sweep makes it no longer.
    positioner.plan(2 * axis.direction * abs(axis.step) * axis.continuous)
    try:
        doubt = "" if axis.home else positioner.zero_a_new_run()
        where = f"{table.identity}, at {axis.worded(positioner.read())}"
    except PositionLostError:
        if not axis.home:
            raise
        return f"{table.identity}, waiting to be homed"
    if getattr(table, "restarted", False) and not axis.home:
        doubt = doubt or f"it counts afresh whenever it is opened, so zero is where the {axis.noun} stands"
    return f"{where}; {doubt}" if doubt else where
