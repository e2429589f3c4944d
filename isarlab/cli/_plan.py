"""isarlab plan"""

import json
from datetime import timedelta
from typing import Annotated

import typer

from isarlab.cli._console import complain, say, say_facts
from isarlab.cli._options import CampaignFile, Json


def plan(
    campaign_file: CampaignFile,
    target_size_m: Annotated[
        float | None, typer.Option(min=1e-4, max=1e4, metavar="D", help="The diameter that the target sweeps out.")
    ] = None,
    resolution_m: Annotated[
        float | None, typer.Option(min=1e-5, max=1e3, metavar="R", help="Propose the steps that give this.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Say what a campaign will resolve and how long it will take."""
    from isarlab.acquisition import plan_of, read_campaign
    from isarlab.core import Resolution
    from isarlab.reports import worded_resolution

    found = plan_of(read_campaign(campaign_file)[0], target_size_m, resolution_m)
    if as_json:
        print(json.dumps(found, indent=2))
        return
    far_field = (
        f"{found['far_field_m']:.3g} m, for a target {found['target_size_m']:.3g} m across"
        if found["far_field_m"]
        else ""
    )
    say_facts(
        {"Sweeps": f"{found['sweeps']} of {found['points']} points"}
        | worded_resolution(Resolution(**found["resolution"]))
        | {"Far-field distance": far_field or "add --target-size-m"}
        | {
            "Duration": f"about {timedelta(seconds=round(found['duration_s']))}",
            "Size": f"{found['size_bytes'] / 1e6:.3g} MB",
        }
    )
    for warning in found["warnings"]:
        complain("warning", warning)
    if found["proposal"]:
        keys = [f"{name}: {value:.10g}" for name, value in found["proposal"].items()]
        for line in (
            "",
            f"For {resolution_m:g} m:",
            f"  radar: {{{', '.join(keys[:3])}}}",
            f"  turntable: {{{', '.join(keys[3:])}}}",
        ):
            say(line)
