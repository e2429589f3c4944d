"""A target that moves during a stepped sweep, whose speed then stretches every point in range."""

from dataclasses import replace

import numpy as np

from isarlab.core import Capture, Real, phasor, wavenumber
from isarlab.processing._peaks import peak_places
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.motion._aperture import Aperture

# A quadratic phase at the ends of the band: less than the first costs 0.03 dB, and the second is a step of the search.
_NEGLIGIBLE_RAD, _STEP_RAD = 0.3, 0.75
_FASTEST_M_S = 700.0
_BRIGHTEST_LINES = 24
# Another speed than the walk's must sharpen the profiles by this much.
_CLEARLY_SHARPER = 1.05
_WALK_TERMS = 4


def without_motion_in_sweeps(focused: Capture, walk_m: Real) -> tuple[Capture, float | None]:
    """And the mean speed that was taken out. `walk_m` is the target's range at each pulse, less any constant.

    The walk gives the speed, unless a gate has followed the target unrecorded; the sharpest profiles tell which.
    """
    if not focused.dwell_s or focused.time_s is None or focused.frequency_hz.size < 8 or focused.valid.sum() < 4:
        return focused, None
    wavenumbers, steps = wavenumber(focused.frequency_hz), np.arange(focused.frequency_hz.size)
    # The rest of the phase k v t is linear in frequency, and has been taken for a shift in range.
    rad_per_m_s = (wavenumbers - wavenumbers.mean()) * focused.dwell_s * (steps - steps.mean())
    edge = float(np.ptp(rad_per_m_s))
    if edge * _FASTEST_M_S < _NEGLIGIBLE_RAD:
        return focused, None
    time_s = focused.time_s[focused.valid]
    walk = np.polynomial.Polynomial.fit(time_s, walk_m[focused.valid], min(_WALK_TERMS, np.unique(time_s).size) - 1)
    speeds_m_s = walk.deriv()(focused.time_s)
    mean_m_s = float(speeds_m_s[focused.valid].mean())

    aperture = Aperture.of(focused)
    lines = Spectrum(aperture.times, 1, axis=-2)(aperture.samples).reshape(-1, steps.size)
    profiles = Spectrum(aperture.band, 2)
    lines = lines[np.argsort(-np.square(power_of(profiles(lines))).sum(axis=1))[:_BRIGHTEST_LINES]]
    reach = min(int(edge * _FASTEST_M_S / _STEP_RAD) + 2, 2 * steps.size)
    tried_m_s = mean_m_s + np.arange(-reach, reach + 1) * _STEP_RAD / edge
    scores = np.array(
        [np.square(power_of(profiles(lines * phasor(one * rad_per_m_s))), dtype=float).sum() for one in tried_m_s]
    )
    if scores.max() > _CLEARLY_SHARPER * scores[reach]:
        found_m_s = float(np.interp(peak_places(scores), np.arange(scores.size), tried_m_s))
        speeds_m_s, mean_m_s = speeds_m_s + found_m_s - mean_m_s, found_m_s
    if edge * abs(speeds_m_s[focused.valid]).max() < _NEGLIGIBLE_RAD:
        return focused, None
    with np.errstate(invalid="ignore"):  # Invalid pulses may hold infinities.
        return replace(focused, samples=focused.samples * phasor(np.outer(speeds_m_s, rad_per_m_s))), mean_m_s
