"""isarlab plan"""

import json
from dataclasses import asdict
from datetime import timedelta
from typing import Annotated

import typer

from isarlab.cli._console import complain, say, say_facts
from isarlab.cli._options import CampaignFile, Json

_YEAR_S = 365 * 86_400


def plan(
    campaign_file: CampaignFile,
    target_size_m: Annotated[
        float | None, typer.Option(metavar="D", help="The diameter that the target sweeps out.")
    ] = None,
    resolution_m: Annotated[float | None, typer.Option(metavar="R", help="Propose the steps that give this.")] = None,
    as_json: Json = False,
) -> None:
    """Say what a campaign will resolve and how long it will take."""
    import isarlab
    from isarlab.reports import worded_resolution

    found = isarlab.plan(campaign_file, target_size_m=target_size_m, resolution_m=resolution_m)
    if as_json:
        print(json.dumps(asdict(found), indent=2))
        return
    far_field = "add --target-size-m"
    if found.far_field_m:
        far_field = f"{found.far_field_m:.3g} m, for a target {found.target_size_m:.3g} m across"
    say_facts(
        {
            "Sweeps": f"{found.sweeps} of {found.points} points",
            **({"Order": found.order} if found.order else {}),
            **worded_resolution(found.resolution),
            "Far-field distance": far_field,
            "Duration": f"about {timedelta(seconds=round(found.duration_s))}"
            if found.duration_s < _YEAR_S
            else "over a year",
            "Size": f"{found.size_bytes / 1e6:.3g} MB",
        }
    )
    for warning in found.warnings:
        complain("warning", warning)
    if found.proposal:
        keys = [f"{name}: {value:.10g}" for name, value in found.proposal.items()]
        say("")
        say(f"For {resolution_m:g} m:")
        say(f"  radar: {{{', '.join(keys[:3])}}}")
        say(f"  turntable: {{{', '.join(keys[3:])}}}")
