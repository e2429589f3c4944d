"""A pytest plug-in, loaded wherever isarlab is installed, that gives tests a simulated bench."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest

__all__ = ["ServedBench", "isarlab_bench"]


@dataclass(frozen=True)
class ServedBench:
    """Simulated instruments that are being served.

    Attributes:
        campaign_file: a copy of the campaign, addressed to the simulators.
        addresses: by section of the campaign, such as 'radar' and 'turntable'.
    """

    campaign_file: Path
    addresses: Mapping[str, str]


@pytest.fixture
def isarlab_bench(
    tmp_path_factory: pytest.TempPathFactory,
) -> Iterator[Callable[[str | os.PathLike[str] | Mapping[str, Any]], ServedBench]]:
    """Call it with a campaign file or dictionary, to have its instruments served on loopback until the test ends."""
    from isarlab.workflows import read_for_simulation, simulated

    with ExitStack() as benches:

        def serve(campaign_file: str | os.PathLike[str] | Mapping[str, Any]) -> ServedBench:
            simulation = benches.enter_context(simulated(read_for_simulation(campaign_file)[0]))
            addressed = tmp_path_factory.mktemp("bench") / "campaign.yaml"
            addressed.write_bytes(simulation.campaign_text())
            return ServedBench(addressed, simulation.addresses)

        yield serve
