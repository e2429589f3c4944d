"""Connects to each instrument and identifies it. Nothing is moved, and no source is switched on."""

import time
from collections.abc import Callable
from contextlib import closing

from isarlab.acquisition._access import Access
from isarlab.acquisition._station import open_table, open_vna
from isarlab.acquisition.campaign import Campaign, SdrSettings
from isarlab.core import CheckReport, Fix, InstrumentError, IsarlabError, Verdict, of_one_target
from isarlab.drivers import PositionLostError
from isarlab.drivers.sdr import SoapyRadio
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
    if isinstance(campaign.radar, SdrSettings):
        with closing(SoapyRadio(campaign.radar.address, access.make_radio)) as radio:
            return radio.identity + "; it has no hardware time, so bursts are found by the reference" * (
                not radio.has_time
            )
    with closing(open_vna(campaign.radar, access)) as vna:
        parts = -(-campaign.radar.points // (campaign.radar.most_points or vna.most_points))
        return vna.identity + f"; each sweep will be made in {parts} parts" * (parts > 1)


def _check_table(campaign: Campaign, access: Access) -> str:
    with closing(open_table(campaign.lab_table, access)) as table:
        try:
            return f"{table.identity}, at {table.position() / campaign.lab_table.units_per_deg + 0:g} deg"
        except PositionLostError:
            if not campaign.lab_table.home:
                raise
            return f"{table.identity}, waiting to be homed"
