"""Where a capture or an image came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from isarlab._version import __version__
from isarlab.core._frozen import deeply_frozen


@dataclass(frozen=True, repr=False)
class Step:
    """One thing done to the data. Its settings are JSON values."""

    name: str
    settings: Mapping[str, Any]
    software_version: str = __version__

    def __post_init__(self) -> None:
        vars(self).update(settings=deeply_frozen(self.settings))

    def __repr__(self) -> str:
        return f"<Step {self.name}: {len(self.settings)} settings>"


@dataclass(frozen=True, repr=False)
class Provenance:
    """How a value was made.

    Attributes:
        campaign: the campaign file's text.
        instruments: each instrument's identity, by role.
        steps: every step so far, oldest first.
        run_id: shared by all the stages of one run, and by what is made from them. Empty for imported data.
    """

    campaign: str = ""
    instruments: Mapping[str, str] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    run_id: str = ""

    def __post_init__(self) -> None:
        vars(self).update(instruments=deeply_frozen(self.instruments), steps=tuple(self.steps))

    def __repr__(self) -> str:
        return f"<Provenance: {', '.join(step.name for step in self.steps) or 'no steps'}>"

    def after(self, name: str, **settings: Any) -> Self:
        return replace(self, steps=(*self.steps, Step(name, settings)))
