"""Motion compensation: alignment, then autofocus, then both together."""

from dataclasses import replace
from typing import Any

import numpy as np

from isarlab.core import Capture, has_geometry, single_threaded_blas, warn
from isarlab.processing._sharpness import power_entropy
from isarlab.processing.imaging import range_axis_m
from isarlab.processing.motion._aperture import Aperture, Correction, apply_correction
from isarlab.processing.motion.alignment import Alignment, align, polynomial_basis, robust_deviation
from isarlab.processing.motion.autofocus import (
    SHE,
    Imager,
    autofocus_phasors,
    backprojection_imager,
    noise_power,
    pixel_power,
    placed_in_doppler,
    placed_in_range,
    range_doppler_imager,
    refine_together,
    sharpness,
    softening,
    stands_out,
)

_SPARE_TERMS = 5
_SMALL_SHIFT_CELLS = 0.03
# Entropy changes this much with the padding alone, so a smaller gain is no sure gain.
_SURE_GAIN = 0.002
_WALKED_CELLS = 2
_SHARP_ALREADY = "no correction makes the image sharper"
_TOO_FAINT = "could not focus: no echo stands out from the noise"


def compensate_motion(
    capture: Capture, alignment: str, autofocus: str, subaperture: int | None
) -> tuple[Capture, bool]:
    """The capture, and whether a correction was found for it."""
    with single_threaded_blas():
        whole = Aperture.of(capture)
        aligned = align(whole, alignment)
        aperture = whole.keeping(aligned.kept)
        imager = range_doppler_imager(aperture)
        if autofocus == "auto":
            correction, remark = _best_correction(capture, aperture, aligned, imager)
        else:
            correction, remark = _with_phases(aperture, aligned.shift, autofocus, subaperture), ""
        correction = _placed(capture, aperture, correction)
        before = power_entropy(pixel_power(aperture, imager, Correction.none(aperture.times.size)))
        power = pixel_power(aperture, imager, correction)
        after = power_entropy(power)

    if autofocus != "none" and not stands_out(aperture, power):
        remark = _TOO_FAINT
    elif autofocus == "auto" and not has_geometry(capture) and after > before - _SURE_GAIN:
        remark = _SHARP_ALREADY
    if remark and autofocus == "auto":
        correction, after, remark = Correction.none(aperture.times.size), before, f"{remark}, so it is left as it was"
    elif autofocus != "none" and not has_geometry(capture) and after > before + 0.01:
        warn(f"{autofocus} made the image less sharp than it was; try the autofocus 'auto'")
    if remark.startswith(_TOO_FAINT):
        warn(remark)

    settings: dict[str, Any] = {"align": alignment, "autofocus": autofocus, "subaperture": subaperture}
    settings |= {"entropy_before": round(before, 4), "entropy_after": round(after, 4)}
    settings |= {"pulses_rejected": int((~aligned.kept).sum()), "remark": remark or None}
    corrected = apply_correction(capture, aperture, correction)
    return replace(corrected, provenance=capture.provenance.after("focus", **settings)), not remark


def _with_phases(aperture: Aperture, shift: np.ndarray, method: str, subaperture: int | None = None) -> Correction:
    if method == "none":
        return Correction(shift, 0 * shift)
    phasors = autofocus_phasors(aperture.range_cells(shift), aperture.times, method, subaperture)
    correction = Correction(shift, np.angle(phasors).astype(float))
    # She's methods define zero Doppler themselves.
    return correction if method in SHE else placed_in_doppler(aperture, correction)


def _best_correction(
    capture: Capture, aperture: Aperture, aligned: Alignment, imager: Imager
) -> tuple[Correction, str]:
    nothing = Correction.none(aperture.times.size)
    candidates = [_with_phases(aperture, aligned.shift, "min-entropy")]
    # Envelopes that scintillate or migrate can mislead alignment, so a modest walk is also tried without it.
    if 0.3 < np.ptp(aligned.shift) < 0.1 * aperture.cells:
        candidates.append(_with_phases(aperture, nothing.shift, "min-entropy"))
    powers = [pixel_power(aperture, imager, candidate) for candidate in candidates]
    floor = softening(powers[0])
    best = int(np.argmax([sharpness(power, floor)[0] for power in powers])) if len(powers) > 1 else 0
    if not stands_out(aperture, powers[best]):
        return nothing, _TOO_FAINT
    noise = noise_power(powers[best]) / aperture.samples[0].size
    del powers
    correction = _refined(
        aperture, imager, candidates[best], aligned, floor, noise, jitter=aligned.jitter and best == 0
    )
    correction = placed_in_doppler(aperture, correction)
    if not has_geometry(capture):
        return correction, ""

    if np.ptp(correction.shift) >= _WALKED_CELLS:
        correction = placed_in_range(aperture, correction, 0, slack_turns=0)
    starts = [(start, backprojection_imager(capture, aperture, start)) for start in (nothing, correction)]
    scores = [sharpness(pixel_power(aperture, exact, start), floor)[0] for start, exact in starts]
    best_correction, best_score = nothing, scores[0]
    for (start, exact), score in zip(starts, scores, strict=True):
        if score > 0.7 * max(scores):
            refined = _refined(aperture, exact, start, aligned, floor, noise, aligned.jitter and start is correction)
            score = sharpness(pixel_power(aperture, exact, refined), floor)[0]
            # A near tie goes to the earlier, which keeps the target where the geometry puts it.
            if score > 1.005 * best_score:
                best_correction, best_score = refined, score
    return best_correction, _SHARP_ALREADY if best_correction is nothing else ""


def _refined(
    aperture: Aperture, imager: Imager, start: Correction, aligned: Alignment, floor: float, noise: float, jitter: bool
) -> Correction:
    terms = aligned.terms + _SPARE_TERMS if aligned.terms else 1
    # The constant term is left out: it would only slide the image.
    basis = None if jitter else polynomial_basis(aperture.times, terms)[:, 1:]
    correction, wanted = refine_together(aperture, imager, start, basis, floor)
    if basis is None or not aligned.terms:
        return correction
    # Jitter too small for the envelopes to show is plain once the pulses add coherently.
    pulse_snr = aperture.samples[:, 0].size * max(1 - noise, 1e-3) / max(noise, 1e-9)
    by_noise = 1 / (np.sqrt(2 * pulse_snr) * 2 * np.pi * aperture.turns_per_cell.std())
    if robust_deviation(wanted) > max(2 * by_noise, _SMALL_SHIFT_CELLS):
        return refine_together(aperture, imager, correction, None, floor)[0]
    return correction


def _placed(capture: Capture, aperture: Aperture, correction: Correction) -> Correction:
    if has_geometry(capture) or np.ptp(correction.shift) < _WALKED_CELLS:
        return correction
    from_antenna = range_axis_m(capture, 1)[0] == 0
    return placed_in_range(aperture, correction, aperture.cells / 2 if from_antenna else 0, slack_turns=0.25)
