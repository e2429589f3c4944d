"""What the runner asks of a VNA."""

from dataclasses import dataclass
from typing import Protocol

from isarlab.core import Complex, Real
from isarlab.drivers._connection import UnsafeError


@dataclass(frozen=True)
class SweepRequest:
    """None leaves the instrument's own setting. The last four reach only a driver whose `features` name them.

    Attributes:
        channels: S-parameters, as in S21; or receiver ratios, as in B/R1 or b2/a1.
        dwell_s: the wait at each frequency before it is measured.
        state: a saved state, to be recalled first.
        setup: the user's own commands, to be sent next.
        source_off: set everything up, but do not radiate. No sweep follows.
    """

    channels: tuple[str, ...]
    start_hz: float
    stop_hz: float
    points: int
    if_bandwidth_hz: float | None = None
    power_dbm: float | None = None
    dwell_s: float | None = None
    state: str | None = None
    setup: tuple[str, ...] = ()
    source_off: bool = False


@dataclass(frozen=True)
class SweepSetup:
    """What the instrument says that it will do. None where it does not say.

    Attributes:
        sweep_s: from the first frequency to the last.
        sweep_s_is_stated: false where that is only the driver's guess.
        port_calibration: whether the instrument's own correction is on.
    """

    frequency_hz: Real
    if_bandwidth_hz: float | None
    power_dbm: float | None
    sweep_s: float
    sweep_s_is_stated: bool = False
    port_calibration: bool | None = None


class Vna(Protocol):
    """Made from a `Connection`, which connects and identifies. Splitting and averaging are done for it.

    It may also have:
        features: which of the request's `dwell_s`, `state`, `setup` and `source_off` it honours.
        point_counts: the only counts of points that it can sweep, ascending.
        swept_s: how long its last sweep took, without the transfer.
        sweeps_each_channel: true if it measures the channels one after another.
        command(text): passes on a line of the user's own, for a switch that the VNA works.
    """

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
        raise UnsafeError(f"this VNA cannot measure {missing[0]}; choose from {', '.join(offered)}")


def require_band(request: SweepRequest, model: str, lowest_hz: float, highest_hz: float) -> None:
    """For firmware that takes any frequency, and prints noise for it."""
    if request.start_hz < lowest_hz or request.stop_hz > highest_hz:
        raise UnsafeError(
            f"the {model} covers {lowest_hz:g} to {highest_hz:g} Hz, and would give noise instead of the band asked "
            "for; if yours goes further, set highest_hz in its options"
        )


def too_strong(request: SweepRequest, power_dbm: float | None) -> bool:
    return power_dbm is not None and request.power_dbm is not None and power_dbm > request.power_dbm + 0.5
