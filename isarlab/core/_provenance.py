"""Where a capture or an image came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from isarlab._version import __version__


@dataclass(frozen=True)
class Step:
    """One thing done to the data. Its settings are JSON values."""

    name: str
    settings: Mapping[str, Any]
    software_version: str = __version__


@dataclass(frozen=True)
class Provenance:
    """The campaign file's text, each instrument's identity by role, and every step so far, oldest first."""

    campaign: str = ""
    instruments: Mapping[str, str] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()

    def after(self, name: str, **settings: Any) -> Self:
        return replace(self, steps=(*self.steps, Step(name, settings)))
