"""What the runner asks of a network analyser."""

from dataclasses import dataclass
from typing import Protocol

from isarlab.core._arrays import Complex, Real


@dataclass(frozen=True)
class SweepRequest:
    channels: tuple[str, ...]
    start_hz: float
    stop_hz: float
    points: int
    if_bandwidth_hz: float | None = None
    power_dbm: float | None = None
    """None leaves the instrument's own setting, as for the IF bandwidth."""


@dataclass(frozen=True)
class SweepSetup:
    """What the instrument says that it will do."""

    frequency_hz: Real
    if_bandwidth_hz: float | None
    power_dbm: float | None
    sweep_s: float


class Vna(Protocol):
    identity: str

    def configure(self, request: SweepRequest) -> SweepSetup:
        """Sets the sweep up and reads it back. Raises rather than measure something else."""

    def sweep(self) -> Complex:
        """(channel, frequency), from a sweep that starts after this call and has ended."""

    def close(self) -> None:
        """Leaves the source off, if the instrument can still be reached."""
