"""How large a target is, from too few angles to image it."""

import numpy as np

from isarlab.core import Capture, geometry_of, has_geometry, wavenumber
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import range_profiles

# In power: echoes within 20 dB of the strongest count, if they are 15 dB above the noise.
_FAINTEST, _OVER_THE_NOISE = 0.01, 30.0
# The Blackman window's main lobe is this many cells wide at that level.
_LOBE_CELLS = 4.0


def apparent_size_m(capture: Capture) -> float:
    """The larger of its depth and its width, as far as they show. One angle shows no width, so it is a lower bound."""
    size_m, noise = 0.0, 0.0
    if capture.frequency_hz.size >= 8:
        profiles = range_profiles(capture, window="blackman", upsampling=4)
        power = power_of(profiles.values[:, capture.valid]).mean(axis=(0, 1))
        # Outside a gate the profile is empty even of noise.
        known = 0.0 if capture.noise_floor_db is None else 10 ** (capture.noise_floor_db / 10)
        noise = max(known, float(np.median(power)) * capture.frequency_hz.size)
        floor = _OVER_THE_NOISE * noise / capture.frequency_hz.size
        lit_m = profiles.range_m[power > max(_FAINTEST * power.max(), floor)]
        if lit_m.size == 0:
            return 0.0
        size_m = float(np.ptp(lit_m)) - _LOBE_CELLS * 4 * float(profiles.range_m[1] - profiles.range_m[0])
    if not has_geometry(capture):
        return max(size_m, 0.0)
    # A turn through a changes the echo of a part at x by k x a of itself.
    aspect_rad = geometry_of(capture).aspect_rad()
    order = np.argsort(aspect_rad)
    sweeps, steps_rad = capture.samples[:, capture.valid][:, order], np.diff(aspect_rad[order])
    turned = steps_rad > 1e-6
    if turned.any():
        changes = power_of(np.diff(sweeps, axis=1)).mean(axis=(0, 2))[turned] - 2 * noise
        phases_rad = np.sqrt(changes.clip(0) / power_of(sweeps).mean())
        rms_m = np.sqrt(np.mean((phases_rad / steps_rad[turned]) ** 2)) / wavenumber(capture.frequency_hz).mean()
        size_m = max(size_m, np.sqrt(12) * float(rms_m))
    return max(size_m, 0.0)
