"""What comes before a run, or instead of one: the plan, the check, and a bench under a script's own control."""

import math
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from isarlab.acquisition import Bench, check_instruments, connected_bench, plan_of
from isarlab.acquisition.campaign import CampaignSource, read_campaign
from isarlab.acquisition.trial import try_bench
from isarlab.core import CheckReport, InputError, Plan, Provenance
from isarlab.workflows.measuring._access import Prompt, Reach, Switch
from isarlab.workflows.measuring._acquire import FileName


def plan(campaign: CampaignSource, *, target_size_m: float | None = None, resolution_m: float | None = None) -> Plan:
    """Say what a campaign will resolve and how long it will take. It connects to nothing.

    Args:
        campaign: a campaign file, or a dictionary with the same keys.
        target_size_m: the diameter that the target sweeps out. By default the simulated target's, if there is one.
        resolution_m: propose the band and the steps that give this.

    Returns:
        The counts, the duration in seconds, the `resolution` in metres, any `warnings`, and a `proposal`.

    Example:
        >>> isarlab.plan(campaign).sweeps
        9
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
    trial: bool = False,
    prompt: Prompt | None = None,
    switch: Switch | None = None,
) -> CheckReport:
    """Connect to each instrument and set it up, without moving or radiating. The other arguments are `acquire`'s.

    Args:
        trial: if all is ready, ask the operator, and then measure the bench for a minute or two. The report then holds
            the campaign and the wire traffic too, and `save` writes all of it as one file.

    Returns:
        A verdict on each instrument, and on each thing tried. One that fails raises nothing, so look at `ready`.

    Example:
        >>> isarlab.check(campaign, simulate=True).ready
        True
    """
    reach = Reach(simulate, prompt, None if transcript is None else Path(transcript), radar, table, switch)
    settings, text = reach.read(campaign)
    with reach.opened(settings) as (addressed, access):
        if not trial:
            return check_instruments(addressed, access)
        lines: list[str] = []
        log = access.log

        def keep(line: str) -> None:
            lines.append(line)
            if log:
                log(line)

        access = replace(access, log=keep)
        report = check_instruments(addressed, access)
        tried = try_bench(addressed, access) if report.ready else []
        return CheckReport((*report.verdicts, *tried), text, tuple(lines))


@contextmanager
def open_bench(
    campaign: CampaignSource,
    *,
    simulate: bool = False,
    prompt: Prompt | None = None,
    radar: Any = None,
    table: Any = None,
    transcript: FileName | None = None,
    switch: Switch | None = None,
) -> Iterator[Bench]:
    """Set up a lab campaign's instruments, to move and sweep on demand. The arguments are `acquire`'s.

    The source is on inside the `with` block. However that ends, the table is stopped and the source is left safe.

    Returns:
        A context manager, which gives the `Bench`.

    Example:
        >>> with isarlab.open_bench(campaign, simulate=True) as bench:
        ...     _ = bench.move_to(2.5)
        ...     bench.sweep().angle_deg.tolist()
        [2.5]
    """
    reach = Reach(simulate, prompt, None if transcript is None else Path(transcript), radar, table, switch)
    settings, text = reach.read(campaign)
    provenance = Provenance(text, run_id=uuid.uuid4().hex)
    with reach.opened(settings) as (addressed, access), connected_bench(addressed, access, provenance) as bench:
        yield bench
