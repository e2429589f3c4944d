"""Connects to each instrument and identifies it. Nothing is moved, and no source is switched on."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing

from isarlab.acquisition._campaign import Campaign, SdrSettings
from isarlab.acquisition._session import Session
from isarlab.acquisition._station import open_table, open_vna
from isarlab.core import Fix, InstrumentError, IsarlabError, of_one_target
from isarlab.drivers import PositionLostError
from isarlab.drivers.sdr import SoapyRadio
from isarlab.drivers.tracker import LiveTracker


def findings(campaign: Campaign, session: Session) -> Iterator[tuple[str, bool, str]]:
    """For each instrument: its role, whether it is ready, and what there is to say."""
    checks: dict[str, Callable[[Campaign, Session], str]] = {
        "radar": _check_radar,
        "turntable": _check_table,
        "tracker": _check_tracker,
    }
    for role, check in checks.items():
        try:
            if getattr(campaign, role):
                yield role, True, check(campaign, session)
        except IsarlabError as error:
            yield role, False, str(error)


def _check_tracker(campaign: Campaign, session: Session) -> str:
    settings = campaign.tracker
    fixes: list[Fix] = []
    assert settings is not None
    with closing(
        LiveTracker(settings.driver, session.connection("tracker", settings), time.time, settings.heading_deg)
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


def _check_radar(campaign: Campaign, session: Session) -> str:
    if isinstance(campaign.radar, SdrSettings):
        with closing(SoapyRadio(campaign.radar.address, session.make_radio)) as radio:
            return radio.identity + "; it has no hardware time, so bursts are found by the reference" * (
                not radio.has_time
            )
    with closing(open_vna(campaign.radar, session)) as vna:
        parts = -(-campaign.radar.points // (campaign.radar.most_points or vna.most_points))
        return vna.identity + f"; each sweep will be made in {parts} parts" * (parts > 1)


def _check_table(campaign: Campaign, session: Session) -> str:
    with closing(open_table(campaign, session)) as table:
        try:
            return f"{table.identity}, at {table.position() / campaign.table.units_per_deg + 0:g} deg"
        except PositionLostError:
            if not campaign.table.home:
                raise
            return f"{table.identity}, waiting to be homed"
