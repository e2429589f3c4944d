"""What a run asks of a radar, whether that is a VNA or an SDR."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from isarlab.core import Complex, Real, wavenumber
from isarlab.processing import Burst


@dataclass(frozen=True)
class Aim:
    """Where the target is expected, and when to start: on the radar's clock, or None for at once."""

    range_m: float
    rate_m_s: float = 0.0
    at_s: float | None = None


@dataclass(frozen=True)
class Sweep:
    """What a radar gives for one pulse.

    Attributes:
        samples: (channel, frequency).
        time_s: of the first frequency, on the radar's clock.
        reference_range_m: the range of zero phase.
        bursts: an SDR's I/Q records (receiver, sample), from which the samples were made.
    """

    samples: Complex
    time_s: float
    reference_range_m: float = 0.0
    bursts: tuple[tuple[Burst, Complex], ...] = ()

    def from_the_antenna(self, frequency_hz: Real) -> Complex:
        """The samples with zero phase at zero range, as a VNA gives them."""
        return self.samples * np.exp(-1j * wavenumber(frequency_hz) * self.reference_range_m)


class Radar(Protocol):
    """Connected, set up, and ready to sweep."""

    identity: str
    frequency_hz: Real
    sweep_s: float
    """Of a whole sweep. It and `dwell_s` are measured by `ready_for_motion`, and until then are only expected."""
    dwell_s: float
    """The time from one frequency to the next."""
    remarks: tuple[str, ...]
    """What `check` should say of it."""

    @property
    def settings(self) -> Mapping[str, Any]:
        """As the instrument took them, for the capture's first step."""

    def require_moving_target(self, turning: bool) -> None:
        """Raises InputError unless it can measure a target in flight, or with `turning`, one on a moving table."""

    def ready_for_motion(self) -> None:
        """Makes the trial sweeps that must not come between timed ones. Only the first call does anything."""

    def set_clock(self, now_s: float) -> None: ...

    def now_s(self) -> float: ...

    def sweep(self, aim: Aim) -> Sweep:
        """Raises DamagedBurstError if this sweep is lost but the next may be good."""

    def close(self) -> None:
        """Leaves the source safe."""
