"""isarlab view"""

import sys
import time
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import say


def view(
    sources: Annotated[list[Path], typer.Argument(metavar="INPUT...", help="Captures, images or volumes.")],
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="By default any that is free.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page, if this is a terminal.")] = True,
) -> None:
    """Probe an image in the browser, and image again as sliders move."""
    import isarlab

    with isarlab.view(*sources, port=port) as address, suppress(KeyboardInterrupt):
        say(f"View at {address}")
        say("Ctrl-C stops it.")
        if browser and sys.stdout.isatty():
            webbrowser.open(address)
        while True:
            time.sleep(3600)
