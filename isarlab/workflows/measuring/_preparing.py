"""What comes before a run, or instead of one: the plan, the check, and a bench under a script's own control."""

import math
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from isarlab.acquisition import Bench, check_instruments, connected_bench, plan_of
from isarlab.acquisition.campaign import CampaignSource, read_campaign
from isarlab.core import CheckReport, InputError, Plan, Provenance
from isarlab.workflows.measuring._access import Prompt, Reach
from isarlab.workflows.measuring._acquire import FileName


def plan(campaign: CampaignSource, *, target_size_m: float | None = None, resolution_m: float | None = None) -> Plan:
    """Say what a campaign will resolve and how long it will take. It connects to nothing.

    Args:
        campaign: a campaign file, or a dictionary with the same keys.
        target_size_m: the diameter that the target sweeps out. By default the simulated target's, if there is one.
        resolution_m: propose the band and the steps that give this.
    """
    for name, value, low, high in (
        ("target_size_m", target_size_m, 1e-4, 1e4),
        ("resolution_m", resolution_m, 1e-5, 1e3),
    ):
        if value is not None and not (math.isfinite(value) and low <= value <= high):
            raise InputError(f"{name} must be from {low:g} to {high:g} m, not {value:g}")
    return plan_of(read_campaign(campaign)[0], target_size_m, resolution_m)


def check(
    campaign: CampaignSource,
    *,
    simulate: bool = False,
    radar: Any = None,
    table: Any = None,
    transcript: FileName | None = None,
) -> CheckReport:
    """Connect to each instrument and identify it, without moving or transmitting. The arguments are `acquire`'s.

    Returns:
        A verdict on each instrument. One that fails raises nothing, so look at `ready`.
    """
    reach = Reach(simulate, None, None if transcript is None else Path(transcript), radar, table)
    with reach.opened(reach.read(campaign)[0]) as (addressed, access):
        return check_instruments(addressed, access)


@contextmanager
def open_bench(
    campaign: CampaignSource,
    *,
    simulate: bool = False,
    prompt: Prompt | None = None,
    radar: Any = None,
    table: Any = None,
    transcript: FileName | None = None,
) -> Iterator[Bench]:
    """Set up a lab campaign's instruments, to move and sweep on demand. The arguments are `acquire`'s.

    The source is on inside the `with` block. However that ends, the table is stopped and the source is left safe.
    """
    reach = Reach(simulate, prompt, None if transcript is None else Path(transcript), radar, table)
    settings, text = reach.read(campaign)
    provenance = Provenance(text, run_id=uuid.uuid4().hex)
    with reach.opened(settings) as (addressed, access), connected_bench(addressed, access, provenance) as bench:
        yield bench
