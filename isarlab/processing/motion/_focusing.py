"""Motion compensation: alignment, then autofocus, then both together."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from isarlab.core import (
    Capture,
    InputError,
    Mask,
    Progress,
    has_geometry,
    require_choice,
    single_threaded_blas,
    warn,
    wavenumber,
)
from isarlab.processing._sharpness import power_entropy
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import range_axis_m
from isarlab.processing.motion._aperture import Aperture, Correction, apply_correction
from isarlab.processing.motion._centring import centring
from isarlab.processing.motion.alignment import ALIGNMENTS, Alignment, align, polynomial_basis, robust_deviation
from isarlab.processing.motion.autofocus import (
    AUTOFOCUSES,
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
from isarlab.processing.motion.search import Found, hunt, limits_for, polished

_SPARE_TERMS = 5
_SMALL_SHIFT_CELLS = 0.03
# Entropy changes this much with the padding alone, so a smaller gain is no sure gain.
_SURE_GAIN = 0.002
_WALKED_CELLS = 2
# Of the pulses' mean phasor, and of their energy over the median.
_STEADY_PHASES, _LOUD_PULSE = 0.6, 8.0
# Of a cell's noise for each pulse: half, and some more for the freedom of the shifts.
_FREE_GAIN = 0.7
_COHERENT = "speed and acceleration, coherently"
_SHARP_ALREADY = "no correction makes the image sharper"
_TOO_FAINT = "could not focus: no echo stands out from the noise"


@dataclass(frozen=True)
class Request:
    """`thorough` lets the search for a faint target go on where the envelopes show nothing."""

    alignment: str = "auto"
    autofocus: str = "auto"
    subaperture: int | None = None
    thorough: bool = True

    def __post_init__(self) -> None:
        require_choice("alignment", self.alignment, ALIGNMENTS)
        require_choice("autofocus", self.autofocus, AUTOFOCUSES)
        if self.subaperture is not None and (self.subaperture < 2 or self.autofocus not in SHE):
            raise InputError(f"a sub-aperture needs at least 2 pulses, and one of these methods: {', '.join(SHE)}")


@dataclass(frozen=True)
class Compensated:
    """Attributes:
    capture: with the motion removed.
    is_corrected: whether a correction was found for it.
    has_target: whether anything stands out from the noise.
    is_searched: whether the walk came from the search, and not from aligning pulse by pulse.
    is_faint: whether the motion is a polynomial, with no phase fitted to each pulse.
    is_adrift: whether the phases were so far off that the target's own Doppler is lost.
    """

    capture: Capture
    is_corrected: bool
    has_target: bool
    is_searched: bool = False
    is_faint: bool = False
    is_adrift: bool = False


@dataclass(frozen=True)
class _Choice:
    correction: Correction
    remark: str = ""
    search: str | None = None


def compensate_motion(capture: Capture, request: Request, progress: Progress | None = None) -> Compensated:
    alignment, autofocus = request.alignment, request.autofocus
    with single_threaded_blas():
        whole = Aperture.of(capture)
        aligned = align(whole, alignment)
        aperture = whole.keeping(aligned.kept)
        imager = range_doppler_imager(aperture)
        if autofocus != "auto":
            choice = _Choice(_with_phases(aperture, aligned.shift, autofocus, request.subaperture))
        elif alignment == "none" or (aligned.is_clear and not aligned.jitter):
            choice = _Choice(*_best_correction(capture, aperture, aligned, imager))
        else:
            choice, aperture = _searched(capture, whole, aligned, request.thorough, progress)
            imager = range_doppler_imager(aperture)
        correction, remark = _placed(capture, aperture, choice.correction), choice.remark
        before = power_entropy(pixel_power(aperture, imager, Correction.none(aperture.times.size)))
        power = pixel_power(aperture, imager, correction)
        after = power_entropy(power)

    is_faint = choice.search == _COHERENT
    if autofocus != "none" and not is_faint and not stands_out(aperture, power):
        remark = _TOO_FAINT
    elif autofocus == "auto" and not has_geometry(capture) and after > before - _SURE_GAIN * (not is_faint):
        remark = _SHARP_ALREADY
    if remark and autofocus == "auto":
        correction, after, remark = Correction.none(aperture.times.size), before, f"{remark}, so it is left as it was"
    elif autofocus != "none" and not has_geometry(capture) and after > before + 0.01:
        warn(f"{autofocus} made the image less sharp than it was; try the autofocus 'auto'")
    if remark.startswith(_TOO_FAINT):
        warn(remark)

    settings: dict[str, Any] = {"align": alignment, "autofocus": autofocus, "subaperture": request.subaperture}
    settings |= {"entropy_before": round(before, 4), "entropy_after": round(after, 4)}
    settings |= {"pulses_rejected": whole.times.size - aperture.times.size, "remark": remark or None}
    settings |= {"search": choice.search} if choice.search and not remark else {}
    corrected = apply_correction(capture, aperture, correction)
    return Compensated(
        replace(corrected, provenance=capture.provenance.after("focus", **settings)),
        is_corrected=not remark,
        has_target=not remark.startswith(_TOO_FAINT),
        is_searched=choice.search is not None,
        is_faint=is_faint,
        is_adrift=bool(abs(np.exp(1j * correction.phase_rad).mean()) < _STEADY_PHASES),
    )


def _searched(
    capture: Capture, whole: Aperture, aligned: Alignment, thorough: bool, progress: Progress | None
) -> tuple[_Choice, Aperture]:
    """Where alignment cannot be trusted: the target is faint, or its range jumps, or there are two of them."""
    aperture = whole.keeping(aligned.kept if aligned.is_clear else aligned.kept | ~_is_empty_or_loud(whole))
    imager = range_doppler_imager(aperture)
    choices = []
    if aperture.times.size == aligned.shift.size:
        choices.append(_Choice(*_best_correction(capture, aperture, aligned, imager)))
    is_lost = all(choice.remark == _TOO_FAINT for choice in choices)
    found = _hunted(capture, aperture, thorough and is_lost, progress)
    if found.shift is not None:
        walk = Alignment(np.ones(found.shift.size, bool), found.shift, found.terms)
        choices.append(_Choice(*_best_correction(capture, aperture, walk, imager), search="walk, by the envelopes"))
    choices = [choice for choice in choices if choice.remark != _TOO_FAINT]
    if found.smooth:
        choices.append(_Choice(_smooth_in_place(capture, aperture, found.smooth), search=_COHERENT))
    if len(choices) < 2:
        return (choices or [_Choice(Correction.none(aperture.times.size), _TOO_FAINT)])[0], aperture
    powers = [pixel_power(aperture, imager, choice.correction) for choice in choices]
    floor, noise = softening(powers[-1]), noise_power(powers[-1])
    scores = [sharpness(power, floor)[0] for power in powers]
    if found.smooth:
        # A phase for each pulse draws half a cell's noise into the peaks, and that is no gain.
        oversampling = powers[-1].size / aperture.samples.size
        scores[-1] += aperture.times.size * noise * oversampling * np.log1p(powers[-1].max() / floor) * _FREE_GAIN
    return choices[int(np.argmax(scores))], aperture


def _is_empty_or_loud(aperture: Aperture) -> Mask:
    energy = power_of(aperture.samples).sum(axis=(0, 2))
    return (energy == 0) | (energy > _LOUD_PULSE * np.median(energy))


def _hunted(capture: Capture, aperture: Aperture, thorough: bool, progress: Progress | None) -> Found:
    """In the frame of the ground, where a target's motion is smooth however the gate has moved."""
    limits, gate_m = limits_for(capture, aperture, tracked=has_geometry(capture)), capture.reference_range_m
    if has_geometry(capture) or gate_m is None or gate_m.ndim == 0 or not np.ptp(gate_m[aperture.pulses]):
        return hunt(aperture, limits, thorough, progress)
    back = (gate_m[aperture.pulses].mean() - gate_m[aperture.pulses]) / aperture.cell_m(
        wavenumber(capture.frequency_hz)
    )
    gate = Correction(back, limits.rad_per_cell * back)
    found = hunt(replace(aperture, samples=aperture.corrected(gate)), limits, thorough, progress)
    smooth = found.smooth and Correction(found.smooth.shift + back, found.smooth.phase_rad + gate.phase_rad)
    return Found(smooth, None if found.shift is None else found.shift + back, found.terms)


def _smooth_in_place(capture: Capture, aperture: Aperture, correction: Correction) -> Correction:
    """A known turn blurs all but the middle of a range-Doppler image, so the exact image has the last word."""
    if not has_geometry(capture):
        return correction
    correction = centring(aperture, correction, 0.0, in_range=True, in_doppler=True)
    return polished(aperture, backprojection_imager(capture, aperture, correction), correction, degree=4)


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
