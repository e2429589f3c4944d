"""isarlab sim"""

import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import say
from isarlab.cli._options import CampaignFile


def sim(
    campaign_file: CampaignFile,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the campaign with the served addresses."),
    ] = None,
    free_ports: Annotated[bool, typer.Option("--free-ports", help="Ignore the ports that the campaign names.")] = False,
) -> None:
    """Serve a campaign's simulated instruments on loopback, to any client, until Ctrl-C."""
    from isarlab.acquisition import read_campaign
    from isarlab.workflows import check_outputs, simulated

    campaign, _ = read_campaign(campaign_file)
    if output:
        check_outputs([output], (".yaml", ".yml"))
        if output.exists() and output.samefile(campaign_file):
            raise typer.BadParameter("the output would replace the campaign; choose another name.")
    with simulated(campaign, own_ports=not free_ports) as simulation, suppress(KeyboardInterrupt):
        if output:
            simulation.write_campaign(output)
        for role in simulation.instruments:
            say(f"{role:<10} {getattr(simulation.campaign, role).address}")
        say("Serving; Ctrl-C stops.")
        while True:
            time.sleep(1)
