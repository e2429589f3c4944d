"""Estimates a target's rotation from its echoes, which puts cross-range in metres and removes migration.

A first guess comes from a short stretch of the aperture. The stretch then grows until it is whole, and at each length
the motion is refined. Nothing tells the sense of the turn: the other one gives the mirror image.
"""

from dataclasses import replace

import numpy as np

from isarlab.core import Capture, centre_offset_m, phasor, single_threaded_blas
from isarlab.processing._sharpness import power_entropy
from isarlab.processing._slow_time import slow_time
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import PlaneWaves
from isarlab.processing.motion._aperture import apply_correction
from isarlab.processing.motion._quality import Loss
from isarlab.processing.motion._walks import own_walk_cells, walked_cells
from isarlab.processing.motion.rotation._certainty import Certainty, certainty_of
from isarlab.processing.motion.rotation._chirp_line import first_guess
from isarlab.processing.motion.rotation._model import TargetMotion, TurningAperture
from isarlab.processing.motion.rotation._sharpest import Fit, polar_image, sharpest

# Fewer leave too few cells in the image to tell a chirp by.
_FEWEST_PULSES, _FEWEST_FREQUENCIES = 32, 8
# The first guess tries the whole aperture, half of it, and so on. Its cost grows with the pulses.
_START_SHARES, _MOST_START_PULSES = 0.5 ** np.arange(8), 512
# An error in the chirp grows as the square of the stretch, so 2.6 times at each step, which one refinement takes up.
_GROWTH = 1.6
# Three tests that a target which does not turn, or noise, fails: of the first guess, the image, and the scale.
_LEAST_START_GAIN, _LEAST_ENTROPY_GAIN, _WORST_UNCERTAINTY = 1.05, 0.25, 0.1


def with_rotation(given: Capture, focused: Capture) -> tuple[Capture, Loss | None]:
    """The capture with estimated angles, and its loss of focus; or `focused`, with a step that says why not.

    The capture as given is tried too, since focusing can be misled by a wide turn.
    """
    unknown = "too little to tell, so cross-range stays Doppler"
    unturned = replace(focused, provenance=focused.provenance.after("rotation", rotation=unknown)), None
    if focused.valid.sum() < _FEWEST_PULSES or focused.frequency_hz.size < _FEWEST_FREQUENCIES:
        return unturned
    with single_threaded_blas():
        candidates = [TurningAperture(focused)]
        # No turn explains a walk so long that its Doppler would alias.
        may_be_still = focused.range_correction_m is None or walked_cells(focused, False) < 2 * own_walk_cells(focused)
        if may_be_still and not np.array_equal(given.samples, focused.samples):
            candidates.append(TurningAperture(replace(given, valid=focused.valid)))
        fits = [(fit, turning) for turning in candidates if (fit := _fitted(turning))]
        if not fits:
            return unturned
        best, turning = min(fits, key=lambda pair: pair[0].entropy)
        if _range_doppler_entropy(candidates[0]) - best.entropy <= _LEAST_ENTROPY_GAIN:
            return unturned
        certainty = _certainty(turning, best.motion)
        if certainty.relative >= _WORST_UNCERTAINTY:
            return unturned
        return _turned(turning, best.motion, certainty), certainty.loss


def _fitted(turning: TurningAperture) -> Fit | None:
    guesses = [
        first_guess(turning, share)
        for share in _START_SHARES
        if _FEWEST_PULSES <= share * turning.steps <= _MOST_START_PULSES
        and turning.middle(share).sum() >= _FEWEST_PULSES / 2
    ]
    guess = max(guesses, key=lambda guess: guess.gain, default=None)
    if guess is None or guess.gain < _LEAST_START_GAIN:
        return None
    share, fit = guess.share, sharpest(turning, guess.motion, guess.share)
    while share < 1:
        share = min(1, _GROWTH * share)
        fit = sharpest(turning, fit.motion, share)
    return fit


def _range_doppler_entropy(turning: TurningAperture) -> float:
    samples = turning.aperture.samples
    waves = PlaneWaves(
        samples.shape[1:],
        lambda rows: (turning.carrier * turning.time[rows, None], turning.wavenumbers, 0.0),
        turning.grid(1),
    )
    return power_entropy(np.stack([power_of(waves.adjoint(channel)) for channel in samples]))


def _certainty(turning: TurningAperture, motion: TargetMotion) -> Certainty:
    rad_per_m = turning.carrier * motion.turn_rad**2 / 8
    return certainty_of(polar_image(turning, motion), turning.y_m, int(turning.steps) + 1, rad_per_m)


def _turned(turning: TurningAperture, motion: TargetMotion, certainty: Certainty) -> Capture:
    """The capture as a turntable would have given it."""
    capture, turn_deg = turning.capture, float(np.degrees(abs(motion.turn_rad)))
    times = slow_time(capture)
    ends = times[turning.aperture.pulses[[0, -1]]]
    corrected = apply_correction(capture, turning.aperture, turning.correction(motion, turning.time))
    # The range at which the data as given had no chirp.
    centre_m = -2 * motion.phase_rad[0] / (turning.carrier * motion.turn_rad**2)
    angle_deg = turn_deg * motion.share_of_turn((times - ends.mean()) / np.ptp(ends))
    # A raw sweep's ranges count from the antenna, and a turntable's from the middle of the window.
    middle_m = turning.y_m[turning.y_m.size // 2] * np.cos(np.radians(angle_deg))
    return replace(
        corrected,
        samples=corrected.samples * phasor(np.outer(centre_offset_m(corrected) + middle_m, turning.wavenumbers)),
        angle_deg=angle_deg,
        even_time=None,
        angles_estimated=True,
        range_m=None,
        reference_range_m=None,
        dwell_s=None,
        provenance=capture.provenance.after(
            "rotation",
            rotation="estimated; its sense cannot be, so the image may be mirrored in x",
            turn_deg=round(turn_deg, 4),
            rate_deg_s=None if capture.time_s is None else round(turn_deg / float(np.ptp(ends)), 4),
            centre_range_m=round(float(centre_m), 3),
            scale_uncertainty_percent=float(f"{100 * certainty.relative:.2g}"),
            focus_loss_db=certainty.loss and certainty.loss.usual_db,
        ),
    )
