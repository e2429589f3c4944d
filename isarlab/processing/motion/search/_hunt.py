"""From coarse to fine: walks from the envelopes, their drift in Doppler from blocks, then the whole aperture.

A faint target's walk need not be the best that the envelopes show, so many are each put to a coherent test.
"""

from dataclasses import dataclass

import numpy as np

from isarlab.core import Capture, Progress, Real, wavenumber
from isarlab.processing.motion._aperture import Aperture, Correction
from isarlab.processing.motion.alignment import Envelopes
from isarlab.processing.motion.autofocus import bright_energy, pixel_power, range_doppler_imager
from isarlab.processing.motion.search._blocks import Blocks
from isarlab.processing.motion.search._polish import polished
from isarlab.processing.motion.search._radon import Walk, followed, likeliest_walks

# Along the line of sight: an airliner's speed with a tail wind, and 4 g. A track leaves far less.
_FASTEST_M_S, _HARDEST_M_S2 = 400.0, 40.0
_TRACK_ERROR_M_S, _TRACK_ERROR_M_S2 = 20.0, 5.0
# In cells for each step. Where no times are known, the first; the second bounds the search's memory.
_FASTEST_UNTIMED, _FASTEST = 2.0, 12.0
_FEWEST_PULSES, _FEWEST_CELLS = 64, 16
_BLOCKS, _SHORTEST_BLOCK = 16, 8
# Scores, in standard deviations. Noise reaches about 5 somewhere in the Radon transform, and 4.5 among the drifts.
_PLAIN_WALK, _PLAIN_DRIFT = 7.0, 5.5
# Below this a walk is no likelier than any other.
_FAINTEST_WALK = 2.0
_MOST_WALKS, _MOST_POLISHED = 1000, 3
# In units of a pixel's noise. The best of this search on noise alone leaves under 50 in the bright pixels.
_LEAST_ENERGY = 90.0
# A polynomial of this degree follows a steady turn, which alone shows a jerk along the line of sight.
_PHASE_DEGREE = 4


@dataclass(frozen=True)
class Limits:
    """Attributes:
    slope: the longest walk that is sought, in cells.
    bend: likewise for its curvature.
    rad_per_cell: the phase that a walk of one cell brings with it.
    """

    slope: float
    bend: float
    rad_per_cell: float


@dataclass(frozen=True)
class Found:
    """Attributes:
    smooth: the motion, if it is a polynomial that focuses a target.
    shift: the walk that the envelopes show, if they plainly show one. Its phases may be anything.
    terms: of that walk's polynomial.
    """

    smooth: Correction | None = None
    shift: Real | None = None
    terms: int = 0


def limits_for(capture: Capture, aperture: Aperture, tracked: bool = False) -> Limits:
    wavenumbers, steps = wavenumber(capture.frequency_hz), float(aperture.times[-1])
    cell_m = aperture.cell_m(wavenumbers)
    rad_per_cell = cell_m * float(wavenumbers.min() + wavenumbers.max()) / 2
    if capture.time_s is None or not cell_m:
        return Limits(min(_FASTEST_UNTIMED, aperture.cells / 2) * steps, aperture.cells / 4, rad_per_cell)
    span_s = float(np.ptp(capture.time_s[aperture.pulses]))
    speed, acceleration = (_TRACK_ERROR_M_S, _TRACK_ERROR_M_S2) if tracked else (_FASTEST_M_S, _HARDEST_M_S2)
    slope = min(speed * span_s / cell_m, min(_FASTEST, aperture.cells / 2) * steps)
    return Limits(slope, min(acceleration * span_s**2 / 8 / cell_m, aperture.cells / 2), rad_per_cell)


def hunt(aperture: Aperture, limits: Limits, thorough: bool, progress: Progress | None = None) -> Found:
    """Unless it is `thorough`, only a walk that the envelopes plainly show is tried."""
    if aperture.times.size < _FEWEST_PULSES or aperture.cells < _FEWEST_CELLS:
        return Found()
    envelopes, times = Envelopes(aperture), aperture.times
    walks = likeliest_walks(envelopes, times, limits.slope, limits.bend, _MOST_WALKS)
    # What a walk's error leaves of its phase must be small over a block.
    count = int(min(max(_BLOCKS, np.sqrt(limits.rad_per_cell)), times[-1] // _SHORTEST_BLOCK))
    blocks, polishes = Blocks(aperture, count), 0
    if walks[0].score > _PLAIN_WALK:
        shift, terms = followed(envelopes, times, walks[0].shift(times))
        # The phase follows the walk, unless a gate or an earlier step has moved the one without the other.
        starts = [_with_its_phase(walks[0], times, limits), Correction(shift, limits.rad_per_cell * shift)]
        starts.append(Correction(shift, 0 * shift))
        score, start = max((_in_line(aperture, blocks, start) for start in starts), key=lambda pair: pair[0])
        return Found(_focused(aperture, start, count) if score > _PLAIN_DRIFT else None, shift, terms)

    walks = [walk for walk in walks if thorough and walk.score > _FAINTEST_WALK]
    for done, walk in enumerate(walks, 1):
        score, start = _in_line(aperture, blocks, _with_its_phase(walk, times, limits))
        if score > _PLAIN_DRIFT and polishes < _MOST_POLISHED:
            polishes += 1
            if smooth := _focused(aperture, start, count):
                return Found(smooth)
        if progress:
            progress(done, len(walks))
    return Found()


def _with_its_phase(walk: Walk, times: Real, limits: Limits) -> Correction:
    return Correction(walk.shift(times), limits.rad_per_cell * walk.shift(times))


def _in_line(aperture: Aperture, blocks: Blocks, start: Correction) -> tuple[float, Correction]:
    rad_per_step2, score = blocks.drift(aperture.corrected(start))
    from_middle = aperture.times - aperture.times[-1] / 2
    return score, Correction(start.shift, start.phase_rad + rad_per_step2 * from_middle**2)


def _focused(aperture: Aperture, correction: Correction, count: int) -> Correction | None:
    """The blocks grow until they are one."""
    while count > 1:
        correction = polished(aperture, Blocks(aperture, count).imager, correction, _PHASE_DEGREE - (count > 8), count)
        count //= 2
    imager = range_doppler_imager(aperture)
    correction = polished(aperture, imager, correction, _PHASE_DEGREE)
    return correction if bright_energy(aperture, pixel_power(aperture, imager, correction)) > _LEAST_ENERGY else None
