"""When clutter is taken out unasked, and when it is only told of."""

import warnings

import numpy as np

from isarlab.core import SPEED_OF_LIGHT_M_S, Capture, typical_step
from isarlab.processing._spectrum import power_of
from isarlab.processing.motion._aperture import Aperture
from isarlab.processing.motion._cleaning import cleaned
from isarlab.processing.motion._clutter import WIDEST_CYCLES, to_the_ground
from isarlab.processing.motion._focusing import Compensated, Request, compensate_motion
from isarlab.processing.motion._walks import own_walk_cells, walked_cells

# The target's own points spread about its centre's Doppler, by as much as the notch is wide.
_MOST_SHARE_IN_THE_NOTCH = 0.5
# Of the samples' power: what neighbouring pulses have in common, at about zero Doppler.
_LEAST_STILL_SHARE, _MOST_STILL_RAD = 0.1, 0.3
# In entropy. The rest of a target that is focused already gains far less from being focused again.
_HIDDEN_GAIN = 0.7
_FEWEST_PULSES, _STILL_CELLS = 64, 2.0


def clutter_with_a_track(capture: Capture) -> float | None:
    """The widest notch that leaves the tracked target most of its aperture. None with no track, or no ground."""
    if capture.track is None or capture.time_s is None or capture.reference_range_m is None or capture.valid.sum() < 2:
        return None
    from isarlab.processing.motion.tracks import fit_flight

    time_s = capture.time_s[capture.valid]
    flight, step_s = fit_flight(capture.track, time_s.min(), time_s.max()).flight, typical_step(time_s)
    time_s = np.linspace(time_s.min(), time_s.max(), 101)
    rates_m_s = np.gradient(np.linalg.norm(flight.place(time_s), axis=-1), time_s)
    # A fast target's Doppler aliases into the notch too, but only over a part of the band.
    cycles = 2 * abs(rates_m_s) * capture.frequency_hz.mean() / SPEED_OF_LIGHT_M_S * step_s
    return min(WIDEST_CYCLES, float(np.quantile(cycles, _MOST_SHARE_IN_THE_NOTCH)) / 2)


def hides_a_mover(capture: Capture, result: Compensated) -> bool:
    """Whether focusing has settled on what stands still, and the rest can be focused into something that does not."""
    gate_moves = len(to_the_ground(capture)) > 1
    if walked_cells(result.capture) > _STILL_CELLS or (_gain(result) > _HIDDEN_GAIN and not gate_moves):
        return False
    if capture.valid.sum() < _FEWEST_PULSES or not _much_stands_still(capture):
        return False
    clean = cleaned(capture, WIDEST_CYCLES)
    if clean.notch is None or not clean.capture.samples[:, capture.valid].any():
        return False
    with warnings.catch_warnings(action="ignore"):
        rest = compensate_motion(clean.capture, Request(thorough=False))
    if not rest.has_target or clean.is_rest_of_the_clutter(rest.capture):
        return False
    cells = walked_cells(rest.capture)
    return bool(_gain(rest) > _HIDDEN_GAIN or (rest.is_searched and cells > own_walk_cells(capture)))


def _gain(result: Compensated) -> float:
    facts = result.capture.provenance.steps[-1].settings
    return float(facts["entropy_before"] - facts["entropy_after"])


def _much_stands_still(capture: Capture) -> bool:
    aperture = Aperture.of(capture)
    to_ground = to_the_ground(capture)
    samples = aperture.samples * (to_ground[aperture.pulses] if len(to_ground) > 1 else 1)
    common = np.vdot(samples[:, :-1], samples[:, 1:]) / power_of(samples).sum(dtype=np.float64)
    return bool(abs(common) > _LEAST_STILL_SHARE and abs(np.angle(common)) < _MOST_STILL_RAD)
