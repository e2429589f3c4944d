"""A pytest plug-in, loaded wherever isarlab is installed, that gives tests a simulated bench."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import pytest

__all__ = ["ServedBench", "isarlab_bench"]


@dataclass(frozen=True)
class ServedBench:
    """Attributes:
    campaign_file: a copy of the campaign, addressed to the simulators.
    addresses: by section of the campaign, such as 'radar' and 'turntable'.
    """

    campaign_file: Path
    addresses: Mapping[str, str]


@pytest.fixture
def isarlab_bench(
    tmp_path_factory: pytest.TempPathFactory,
) -> Iterator[Callable[[str | os.PathLike[str]], ServedBench]]:
    """Call it with a campaign file, to have its instruments served on loopback until the test ends."""
    from isarlab.acquisition import read_campaign
    from isarlab.workflows import simulated

    with ExitStack() as benches:

        def serve(campaign_file: str | os.PathLike[str]) -> ServedBench:
            simulation = benches.enter_context(simulated(read_campaign(Path(campaign_file))[0]))
            addressed = tmp_path_factory.mktemp("bench") / "campaign.yaml"
            simulation.write_campaign(addressed)
            return ServedBench(
                addressed, {role: getattr(simulation.campaign, role).address for role in simulation.instruments}
            )

        yield serve
