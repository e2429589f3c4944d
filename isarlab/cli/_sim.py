"""isarlab sim"""

import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import say
from isarlab.cli._options import CampaignFile, Overwrite


def sim(
    campaign_file: CampaignFile,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the campaign with the served addresses."),
    ] = None,
    free_ports: Annotated[bool, typer.Option("--free-ports", help="Ignore the ports that the campaign names.")] = False,
    overwrite: Overwrite = False,
) -> None:
    """Serve a campaign's simulated instruments on loopback, to any client, until Ctrl-C."""
    from isarlab.workflows import Outputs, read_for_simulation, simulated

    campaign, files = read_for_simulation(campaign_file)[0], Outputs([campaign_file], overwrite)
    files.check([output] if output else [], (".yaml", ".yml"))
    with simulated(campaign, own_ports=not free_ports) as simulation, suppress(KeyboardInterrupt):
        if output:
            files.write(simulation.campaign_text(), output)
        for role, address in simulation.addresses.items():
            say(f"{role:<10} {address}")
        say("Serving; Ctrl-C stops.")
        while True:
            time.sleep(1)
