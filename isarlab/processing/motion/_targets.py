"""Several targets in one beam: each is focused with the others' echoes taken out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from isarlab.core import Capture, Complex, valid_samples, wavenumber
from isarlab.processing._spectrum import power_of
from isarlab.processing.motion._aperture import Aperture
from isarlab.processing.motion._focusing import Compensated
from isarlab.processing.motion._target_model import target_echoes
from isarlab.processing.motion._walks import own_walk_cells, walk_m, walked_cells
from isarlab.processing.motion.alignment import Envelopes
from isarlab.processing.motion.search import another_walk, limits_for

MOST_TARGETS = 4
# In standard deviations, for the quick look. One target alone gives 4 to 7, and a second that is 10 dB weaker about 30.
_PLAIN_WALK = 8.0
# In power. What is fainter than this beside the first target may be the error of its model.
_FAINTEST = 1e-3
_STILL_CELLS = 3.0
_FEWEST_PULSES, _FEWEST_CELLS = 64, 16

Focuser = Callable[[Capture], Compensated]


@dataclass(frozen=True)
class Target:
    """`alone` is the capture less the other targets, and `focus` what focusing made of that."""

    alone: Capture
    focus: Compensated
    echoes: Complex | None = None

    @property
    def energy(self) -> float:
        return 0.0 if self.echoes is None else float(power_of(self.echoes).sum(dtype=np.float64))


def targets_in(capture: Capture, first: Compensated, focuser: Focuser, wanted: int) -> list[Target]:
    """Strongest first. Beyond those `wanted`, one is sought only where the envelopes hint at it."""
    targets = [Target(capture, first)]
    while first.has_target and len(targets) < MOST_TARGETS:
        if len(targets) >= wanted and not _hints_at_another(targets[-1].focus.capture):
            break
        for peaks_only in (True, False):
            targets[-1] = _modelled(targets[-1], peaks_only)
            if another := _next_target(capture, targets, focuser):
                targets.append(another)
                break
        else:
            break
    # Each was focused and modelled with the smear of others still in.
    for index in range(len(targets) * (len(targets) > 1)):
        alone = _less(capture, targets[:index] + targets[index + 1 :])
        if (again := focuser(alone)).has_target and _walk_alike(again.capture, targets[index].focus.capture):
            targets[index] = _modelled(Target(alone, again), peaks_only=False)
    return sorted(targets, key=lambda target: -target.energy)


def listed(targets: list[Target]) -> list[dict[str, Any]]:
    rows = []
    for number, target in enumerate(targets, 1):
        focused = target.focus.capture
        times = np.arange(float(focused.valid.size)) if focused.time_s is None else focused.time_s
        times = times[focused.valid] - times[focused.valid].mean()
        _, rate, half_bend = np.polynomial.polynomial.polyfit(times, walk_m(focused)[focused.valid], 2)
        motion = {"range_rate_m_s": round(float(rate), 1), "acceleration_m_s2": round(float(2 * half_bend), 1)}
        level_db = round(float(10 * np.log10(target.energy / targets[0].energy)), 1)
        rows.append(
            {"pick": number, "level_db": level_db}
            | (motion if focused.time_s is not None else {"walk_m_per_pulse": float(f"{rate:.3g}")})
        )
    return rows


def _next_target(capture: Capture, known: list[Target], focuser: Focuser) -> Target | None:
    rest = _less(capture, known)
    found = focuser(rest)
    if not found.has_target or any(_walk_alike(found.capture, other.focus.capture) for other in known):
        return None
    another = _modelled(Target(rest, found), peaks_only=True)
    is_the_ground = walked_cells(found.capture) < _STILL_CELLS
    return None if is_the_ground or another.energy < _FAINTEST * known[0].energy else another


def _modelled(target: Target, peaks_only: bool) -> Target:
    return replace(target, echoes=target_echoes(target.alone, target.focus.capture, peaks_only=peaks_only))


def _less(capture: Capture, others: list[Target]) -> Capture:
    samples = valid_samples(capture)
    return replace(capture, samples=samples - sum(other.echoes for other in others if other.echoes is not None))


def _hints_at_another(focused: Capture) -> bool:
    if focused.valid.sum() < _FEWEST_PULSES or focused.frequency_hz.size < _FEWEST_CELLS:
        return False
    aperture = Aperture.of(focused)
    limits = limits_for(focused, aperture)
    # They may fly in opposite directions.
    slope = min(2 * limits.slope, aperture.cells / 2 * aperture.times[-1])
    return (
        another_walk(Envelopes(aperture), aperture.times, slope, limits.bend, own_walk_cells(focused)).score
        > _PLAIN_WALK
    )


def _walk_alike(one: Capture, other: Capture) -> bool:
    both, wavenumbers = one.valid & other.valid, wavenumber(one.frequency_hz)
    cell_m = 2 * np.pi / np.ptp(wavenumbers)
    apart = (walk_m(one) - walk_m(other))[both] / cell_m
    # Alignment may have followed it round the window, or not.
    apart = np.unwrap(apart, period=wavenumbers.size - 1)
    return bool(np.ptp(apart) < own_walk_cells(one))
