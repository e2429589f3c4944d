"""Takes the horns' crosstalk out of a target's four channels, and looks for signs that the bench has changed."""

import numpy as np

from isarlab.calibration._band import Band, kaiser
from isarlab.calibration._drift import nearer_than_target
from isarlab.calibration._echoes import few_of
from isarlab.calibration._scaling import Scaling
from isarlab.core import Complex, Mask, row_blocks, warn

# Of the whole echo's power. A good calibration leaves a hundredth of this.
_NON_RECIPROCAL = 0.01
# In power: drift is a few per cent, and a horn's own polarisation leaks across at least this much more than the other.
_CHANGED_LEAKAGE = 10.0
_OVER_THE_MEDIAN = 1e3


def unmix(channels: list[Complex], crosstalk: Complex) -> None:
    """In place. `channels` are in the order of the rows of `crosstalk`, which is (channel, element, frequency)."""
    unmixing = np.ascontiguousarray(np.linalg.inv(crosstalk.transpose(2, 0, 1)).transpose(1, 2, 0), channels[0].dtype)
    for rows in row_blocks(len(channels[0]), crosstalk.shape[2], 1 << 13):
        mixed = [sweeps[rows].copy() for sweeps in channels]
        for sweeps, weights in zip(channels, unmixing, strict=True):
            np.multiply(mixed[0], weights[0], out=sweeps[rows])
            for one, weight in zip(mixed[1:], weights[1:], strict=True):
                sweeps[rows] += one * weight


def reciprocity_db(channels: list[Complex], trusted: Mask, noise_power: float) -> float:
    """The power of HV less VH, over that of the whole matrix. Warns if it is more than noise explains."""
    hh, hv, vh, vv = (few_of(sweeps)[:, trusted] for sweeps in channels)
    unlike, whole = np.mean(abs(hv - vh) ** 2) / 2, sum(np.mean(abs(one) ** 2) for one in (hh, hv, vh, vv)) + 1e-300
    level_db = round(float(10 * np.log10(unlike / whole + 1e-30)), 1)
    if unlike - 2 * noise_power > _NON_RECIPROCAL * whole:
        warn(
            f"HV and VH differ, at {level_db:.0f} dB of the whole echo, though a passive target's are equal; "
            "was a cable swapped or moved since the calibration, or did the target move between the channels?"
        )
    return level_db


def warn_of_swapped_cables(
    sweeps: Complex, room: Complex, names: tuple[str, ...], band: Band, scaling: Scaling
) -> None:
    """Each is (channel, pulse, frequency), raw. The leakage between the horns shows how they are wired."""
    window = kaiser(band.frequency_hz.size, 9)
    for now, before, name, centre_m in zip(sweeps, room, names, scaling.centre_m, strict=True):
        near_m, far_m = nearer_than_target(centre_m, scaling.range_m, band)
        profiles = np.array([band.power(one[:1], window) for one in (now, before)])
        in_front = band.ranges_m(profiles.shape[1], near_m + band.period_m / 2) < far_m
        now_peak, peak_before = profiles[:, in_front].max(axis=1, initial=0.0)
        if peak_before > max(_CHANGED_LEAKAGE * now_peak, _OVER_THE_MEDIAN * np.median(profiles[1])):
            fall_db = 10 * np.log10(peak_before / (now_peak + 1e-300))
            warn(
                f"the leakage between the horns in {name} has fallen by {fall_db:.0f} dB "
                "since the background; if cables were swapped, the calibration no longer holds"
            )
            return
