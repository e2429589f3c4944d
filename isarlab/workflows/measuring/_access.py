"""Puts together what reaches a campaign's instruments: real or simulated, and a script's own."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from isarlab.acquisition import Access
from isarlab.acquisition.campaign import TURNTABLE, Campaign, CampaignSource, read_campaign
from isarlab.core import InputError
from isarlab.workflows._outputs import require_transcript

Prompt = Callable[[str], str | None]
Switch = Callable[[str], object]


@dataclass(frozen=True)
class Reach:
    """The arguments that `acquire`, `check` and `open_bench` share."""

    simulate: bool = False
    prompt: Prompt | None = None
    transcript: Path | None = None
    radar: Any = None
    table: Any = None
    switch: Switch | None = None

    def read(self, source: CampaignSource) -> tuple[Campaign, str]:
        campaign, text = self._read(source)
        settings = campaign.polarisation
        by_function = settings is not None and settings.by == "switch" and not settings.commands
        if self.switch is not None and not (by_function and callable(self.switch)):
            raise InputError(
                "switch= takes a function, for a campaign with 'polarisation: {by: switch}' and no commands"
            )
        if by_function and self.switch is None and not self.simulate:
            raise InputError("the switch needs polarisation.commands, or else a Python function handed in as switch=")
        return campaign, text

    def _read(self, source: CampaignSource) -> tuple[Campaign, str]:
        own = ["radar"] * (self.radar is not None) + list(self._tables)
        if not self.simulate:
            return read_campaign(source, own=own)
        from isarlab.workflows._simulation import read_for_simulation

        return read_for_simulation(source, own)

    @contextmanager
    def opened(
        self, campaign: Campaign, places: Mapping[str, float] | None = None
    ) -> Iterator[tuple[Campaign, Access]]:
        """The campaign as addressed. Real axes are where the last run left them, so simulated ones start there."""
        with ExitStack() as stack:
            access = Access(self._ask, own_radar=self.radar, own_tables=self._tables, own_switch=self.switch)
            if self.transcript:
                access = replace(access, log=stack.enter_context(_appending_to(self.transcript)))
            if self.simulate:
                from isarlab.workflows._simulation import simulated

                simulation = stack.enter_context(simulated(campaign, places=places))
                campaign, access = simulation.campaign, simulation.access(access, self._ask if self.prompt else None)
            yield campaign, access

    @property
    def _tables(self) -> Mapping[str, Any]:
        return self.table if isinstance(self.table, Mapping) else {} if self.table is None else {TURNTABLE: self.table}

    def _ask(self, question: str) -> str:
        answer = (self.prompt or ask_at_keyboard)(question)
        return "" if answer is None else str(answer)


def ask_at_keyboard(question: str) -> str:
    try:
        return input(question)
    except (OSError, RuntimeError):  # There is no keyboard: a service, pythonw, or a test runner.
        raise EOFError from None


@contextmanager
def _appending_to(path: Path) -> Iterator[Callable[[str], None]]:
    require_transcript(path)
    file = path.open("a", encoding="utf-8")

    def log(line: str) -> None:
        with suppress(OSError):  # The measurement matters more than its log.
            print(line, file=file, flush=True)

    try:
        yield log
    finally:
        with suppress(OSError):
            file.close()
