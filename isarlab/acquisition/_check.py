"""Connects to each instrument and identifies it. Nothing is moved, and no source is switched on."""

from collections.abc import Callable, Iterator
from contextlib import closing

from isarlab.acquisition._campaign import Campaign
from isarlab.acquisition._session import Session
from isarlab.acquisition._station import open_table, open_vna
from isarlab.core._errors import IsarlabError
from isarlab.drivers._connection import PositionLostError


def findings(campaign: Campaign, session: Session) -> Iterator[tuple[str, bool, str]]:
    """For each instrument: its role, whether it is ready, and what there is to say."""
    checks: dict[str, Callable[[Campaign, Session], str]] = {"radar": _check_vna, "turntable": _check_table}
    for role, check in checks.items():
        try:
            yield role, True, check(campaign, session)
        except IsarlabError as error:
            yield role, False, str(error)


def _check_vna(campaign: Campaign, session: Session) -> str:
    with closing(open_vna(campaign, session)) as vna:
        parts = -(-campaign.radar.points // (campaign.radar.most_points or vna.most_points))
        return vna.identity + f"; each sweep will be made in {parts} parts" * (parts > 1)


def _check_table(campaign: Campaign, session: Session) -> str:
    with closing(open_table(campaign, session)) as table:
        try:
            return f"{table.identity}, at {table.position() / campaign.turntable.units_per_deg + 0:g} deg"
        except PositionLostError:
            if not campaign.turntable.home:
                raise
            return f"{table.identity}, waiting to be homed"
