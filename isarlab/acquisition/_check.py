"""Connects to each instrument and sets it up. Nothing is moved, and no source is switched on."""

import time
from collections.abc import Callable
from contextlib import closing

from isarlab.acquisition._access import Access
from isarlab.acquisition._positioner import Positioner
from isarlab.acquisition._radar import Radar
from isarlab.acquisition._station import ignored_settings, open_radar, open_table, open_vna
from isarlab.acquisition._vna_radar import VnaRadar
from isarlab.acquisition.campaign import Campaign, RadarSettings
from isarlab.core import CheckReport, Fix, InstrumentError, IsarlabError, Verdict, of_one_target
from isarlab.drivers import PositionLostError
from isarlab.drivers.tracker import LiveTracker


def check_instruments(campaign: Campaign, access: Access) -> CheckReport:
    checks: dict[str, Callable[[Campaign, Access], str]] = {
        "radar": _check_radar,
        "turntable": _check_table,
        "tracker": _check_tracker,
    }
    verdicts = []
    for role, check in checks.items():
        try:
            if getattr(campaign, role):
                verdicts.append(Verdict(role, True, check(campaign, access)))
        except IsarlabError as error:
            verdicts.append(Verdict(role, False, str(error)))
    return CheckReport(tuple(verdicts))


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
        radar: Radar = VnaRadar(vna, campaign.radar, access.clock, source_off=True)
    else:
        radar = open_radar(campaign, access, source_off=True)
    with closing(radar):
        if campaign.turntable is None or campaign.turntable.rotation == "continuous":
            radar.require_moving_target(turning=campaign.turntable is not None)
        return "; ".join([radar.identity, *radar.remarks, *ignored_settings(campaign, radar)])


def _check_table(campaign: Campaign, access: Access) -> str:
    settings = campaign.lab_table
    with closing(open_table(settings, access)) as table:
        positioner = Positioner(table, settings)
        # The least run-up: a slower sweep makes it no longer.
        positioner.plan(2 * settings.direction * abs(settings.step_deg) * (settings.rotation == "continuous"))
        try:
            doubt = "" if settings.home else positioner.zero_a_new_run()
            where = f"{table.identity}, at {round(positioner.angle_deg(), 6) + 0:g} deg"
        except PositionLostError:
            if not settings.home:
                raise
            return f"{table.identity}, waiting to be homed"
        if getattr(table, "restarted", False) and not settings.home:
            doubt = doubt or "it counts afresh whenever it is opened, so zero is where the table stands"
        return f"{where}; {doubt}" if doubt else where
