"""Takes interference and clutter out before focusing, and afterwards puts back what went with them of the target."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from isarlab.core import Capture, Complex, Mask, Real, typical_step, valid_samples
from isarlab.processing._spectrum import Spectrum, in_steps, power_of, unit
from isarlab.processing._windows import window_weights
from isarlab.processing.motion._clutter import Notch, clutter_notch
from isarlab.processing.motion._interference import interfered_samples
from isarlab.processing.motion._target_model import target_echoes
from isarlab.processing.motion._walks import walked_cells

# A sample that is left out keeps a trace of itself, by which its phase correction is known afterwards.
_TRACE = 1e-9
# It is clutter if it stays within so many cells, with that share of its power where clutter was so much stronger.
_STILL_CELLS, _MOSTLY, _CLUTTERED = 2.0, 0.8, 10.0


@dataclass(frozen=True)
class Cleaned:
    """`capture` is without the samples that are `struck`, and without what lay in the `notch`."""

    capture: Capture
    struck: Mask | None = None
    notch: Notch | None = None
    clutter_profile: Real | None = None

    @property
    def is_changed(self) -> bool:
        return self.struck is not None or self.notch is not None

    def is_rest_of_the_clutter(self, focused: Capture) -> bool:
        """Whether what has been focused stays put, in the range cells where the clutter was."""
        if self.clutter_profile is None or self.notch is None or walked_cells(focused) > _STILL_CELLS:
            return False
        rest = _profile(self.capture, valid_samples(self.capture) * self.notch.to_ground)
        rest = (rest - np.median(rest)).clip(0)
        return bool(rest[self.clutter_profile > _CLUTTERED * rest].sum() > _MOSTLY * rest.sum())

    def mended(self, focused: Capture) -> tuple[Capture, Capture]:
        """`capture` and `focused`, which comes from it by phases alone, each with what the target had lost."""
        if not self.is_changed:
            return self.capture, focused
        echoes = target_echoes(self.capture, focused, self._kept)
        lost = echoes - self._kept(echoes)
        to_focus = unit(valid_samples(focused) * valid_samples(self.capture).conj()).astype(focused.samples.dtype)
        return (
            replace(self.capture, samples=self.capture.samples + lost),
            replace(focused, samples=focused.samples + lost * to_focus),
        )

    def _kept(self, samples: Complex) -> Complex:
        samples = samples if self.struck is None else samples * ~self.struck
        samples = samples if self.notch is None else samples - self.notch.inside(samples)
        return samples if self.struck is None or self.notch is None else samples * ~self.struck


def cleaned(capture: Capture, widest_cycles: float | None) -> Cleaned:
    """`widest_cycles` bounds the notch's half-width, for each pulse. With None the clutter stays."""
    struck, facts = interfered_samples(capture), dict[str, Any]()
    samples = capture.samples
    if struck is not None:
        samples = _bridged(valid_samples(capture), struck, capture.valid)
    profile = None
    notch = None if widest_cycles is None else clutter_notch(replace(capture, samples=samples), widest_cycles)
    if notch:
        clutter = notch.inside(valid_samples(replace(capture, samples=samples)))
        samples, profile = samples - clutter, _profile(capture, clutter * notch.to_ground)
        energies = [power_of(part[:, capture.valid]).sum(dtype=np.float64) + 1e-300 for part in (clutter, samples)]
        facts["clutter_over_the_rest_db"] = round(float(10 * np.log10(energies[0] / energies[1])), 1)
        step_s = None if capture.time_s is None else typical_step(capture.time_s)
        facts["notch_hz" if step_s else "notch_cycles_per_pulse"] = float(f"{notch.cycles / (step_s or 1):.3g}")
    if struck is not None:
        samples = np.where(struck, _TRACE * capture.samples, samples)
        facts["interference_hz"] = _bands_hz(capture.frequency_hz, struck)
        facts["left_out_percent"] = round(100 * float(struck[capture.valid].mean()), 2)
    if not facts:
        return Cleaned(capture)
    return Cleaned(
        replace(capture, samples=samples, provenance=capture.provenance.after("clean", **facts)), struck, notch, profile
    )


def _profile(capture: Capture, samples: Complex) -> Real:
    """The power in each range cell."""
    band = in_steps(capture.frequency_hz)
    peak = float(abs(samples).max()) or 1.0
    return peak**2 * power_of(Spectrum(band, 2)(samples / peak * window_weights("taylor", band))).sum(
        axis=(0, 1), dtype=np.float64
    )


def _bridged(samples: Complex, struck: Mask, valid: Mask) -> Complex:
    """With each such sample as its frequency's mean, so that a hole in the clutter does not pass for a mover."""
    clear = valid[:, None] & ~struck
    means = (samples * clear).sum(axis=1, keepdims=True) / np.maximum(clear.sum(axis=0), 1)
    return np.where(struck, means.astype(samples.dtype), samples)


def _bands_hz(frequency_hz: Real, struck: Mask) -> list[list[float]]:
    edges = np.flatnonzero(np.diff(struck.any(axis=0), prepend=False, append=False)).reshape(-1, 2)
    edges[:, 1] -= 1
    return frequency_hz[edges].tolist()
