"""What the runner asks of a network analyser."""

from dataclasses import dataclass
from typing import Protocol

from isarlab.core import Complex, InstrumentError, Real


@dataclass(frozen=True)
class SweepRequest:
    """None leaves the instrument's own setting."""

    channels: tuple[str, ...]
    start_hz: float
    stop_hz: float
    points: int
    if_bandwidth_hz: float | None = None
    power_dbm: float | None = None


@dataclass(frozen=True)
class SweepSetup:
    """What the instrument says that it will do. None where it does not say."""

    frequency_hz: Real
    if_bandwidth_hz: float | None
    power_dbm: float | None
    sweep_s: float


class Vna(Protocol):
    """Made from a `Connection`, which connects and identifies. Splitting and averaging are done for it."""

    identity: str
    most_points: int

    def configure(self, request: SweepRequest) -> SweepSetup:
        """Sets the sweep up and reads it back. A split sweep calls this for each part, each time."""

    def sweep(self) -> Complex:
        """(channel, frequency), from a sweep that starts after this call and has ended."""

    def close(self) -> None:
        """Leaves the source safe, if it was configured and can still be reached."""


def require_channels(asked: tuple[str, ...], offered: tuple[str, ...]) -> None:
    if missing := [name for name in asked if name not in offered]:
        raise InstrumentError(f"this analyser cannot measure {missing[0]}; choose from {', '.join(offered)}")
