"""What `focus` does, in order: clean, follow the track, compensate, part the targets, centre, even the turn, mend."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from isarlab.core import Capture, InputError, Progress, has_geometry, single_threaded_blas, warn
from isarlab.processing._slow_time import slow_time
from isarlab.processing.motion._aperture import Aperture
from isarlab.processing.motion._centring import centred, middle_cell
from isarlab.processing.motion._cleaning import Cleaned, cleaned
from isarlab.processing.motion._clutter import WIDEST_CYCLES
from isarlab.processing.motion._fixed_echoes import clutter_with_a_track, hides_a_mover
from isarlab.processing.motion._focusing import Compensated, Request, compensate_motion
from isarlab.processing.motion._quality import Loss, focus_loss
from isarlab.processing.motion._sweep_motion import without_motion_in_sweeps
from isarlab.processing.motion._targets import MOST_TARGETS, listed, targets_in
from isarlab.processing.motion._uneven_turn import even_steps
from isarlab.processing.motion._walks import walk_m, walked_cells

# An uneven turn is sought above this loss, and taken if it mends this much. Less can be chance.
_UNEVEN_ABOVE_DB = 1.0
_WALKED_CELLS = 2


@dataclass(frozen=True)
class Focused:
    """Attributes:
    capture: the result.
    source: the same target before its motion was removed.
    has_target: whether anything stands out from the noise.
    is_faint: whether it is too faint for a phase to be fitted to each pulse.
    loss: how far it is from focus in range and Doppler, where the geometry is unknown.
    """

    capture: Capture
    source: Capture
    has_target: bool
    is_faint: bool = False
    loss: Loss | None = None


def focused(
    capture: Capture, request: Request, remove_clutter: bool | None, pick: int, progress: Progress | None
) -> Focused:
    if not 1 <= pick <= MOST_TARGETS:
        raise InputError(f"pick counts the targets from 1 to {MOST_TARGETS}, strongest first, and cannot be {pick}")
    with single_threaded_blas():
        clean = without_nuisances(capture, remove_clutter)
        if has_geometry(capture) or capture.track is not None:
            if pick > 1:
                raise InputError("a track or known angles say which target is meant; to pick another, add --track none")
            result = compensate_motion(with_track_followed(clean.capture), request, progress)
            is_mended = result.has_target and not has_geometry(capture)
            mended = clean.mended(result.capture)[1] if is_mended else result.capture
            return Focused(mended, clean.capture, result.has_target, result.is_faint)
        result = compensate_motion(clean.capture, request, progress)
        is_hidden = remove_clutter is None and request.autofocus == "auto" and hides_a_mover(clean.capture, result)
        if is_hidden:
            warn("fixed echoes hide something that moves, and the picture may show only them; add --remove-clutter")
        return _blind(clean, result, request, pick, progress, seek_others=pick > 1 or not is_hidden)


def without_nuisances(capture: Capture, remove_clutter: bool | None) -> Cleaned:
    """A turntable's clutter and interference are calibration's affair, unless that is asked for here.

    Its notch is then the mean alone, since a part of the target near the axis is as slow as anything that sways.
    """
    if remove_clutter:
        return cleaned(capture, WIDEST_CYCLES)
    if has_geometry(capture):
        return Cleaned(capture)
    return cleaned(capture, clutter_with_a_track(capture) if remove_clutter is None else None)


def with_track_followed(capture: Capture) -> Capture:
    if capture.track is None or has_geometry(capture):
        return capture
    from isarlab.processing.motion.tracks import follow_track

    return follow_track(capture, capture.track)


def _blind(
    clean: Cleaned, result: Compensated, request: Request, pick: int, progress: Progress | None, seek_others: bool
) -> Focused:
    def quietly(capture: Capture) -> Compensated:
        with warnings.catch_warnings(action="ignore"):
            return compensate_motion(capture, replace(request, thorough=pick > 1), progress)

    source, facts = clean.capture, dict[str, Any]()
    if result.has_target and clean.is_rest_of_the_clutter(result.capture):
        warn("could not focus: nothing but the clutter's own outskirts stands out from the noise")
        result = replace(result, has_target=False)
    if seek_others and request.autofocus == "auto" and request.alignment != "none":
        targets = targets_in(source, result, quietly, pick)
        if pick > len(targets):
            raise InputError(
                f"target {pick} is asked for, but {len(targets) if result.has_target else 'none'} can be found"
            )
        source, result = targets[pick - 1].alone, targets[pick - 1].focus
        if len(targets) > 1:
            facts = {"targets": listed(targets), "picked": pick}
            if pick == 1:
                warn(f"{len(targets)} targets move in the beam, and this is the strongest; --pick 2 focuses the next")
    elif pick > 1:
        raise InputError("another target is sought only by the alignment and the autofocus 'auto'")
    if not result.has_target:
        return Focused(noting(result.capture, {"focus": "none"}), source, has_target=False)

    capture = result.capture
    if request.autofocus != "none":
        capture, speed_m_s = without_motion_in_sweeps(capture, walk_m(capture))
        facts["speed_within_a_sweep_m_s"] = speed_m_s and round(speed_m_s, 1)
    aperture = Aperture.of(capture)
    loss = loss_of(aperture)
    if request.autofocus == "auto":
        moved = walked_cells(capture, over_the_ground=False) >= _WALKED_CELLS
        capture = centred(capture, aperture, in_range=moved, in_doppler=moved or result.is_adrift)
        if loss and loss.usual_db > _UNEVEN_ABOVE_DB and not result.is_faint:
            capture, loss, more = _in_even_angle(capture, middle_cell(capture, aperture), loss)
            facts |= more
    source, capture = replace(clean, capture=source).mended(capture)
    return Focused(
        noting(capture, facts | {"focus_loss_db": loss and loss.usual_db}), source, True, result.is_faint, loss
    )


def loss_of(aperture: Aperture) -> Loss | None:
    return focus_loss(aperture.range_cells(0 * aperture.times), aperture.times)


def _in_even_angle(capture: Capture, middle: float, loss: Loss) -> tuple[Capture, Loss, dict[str, Any]]:
    aperture = Aperture.of(capture)
    if (steps := even_steps(aperture, middle)) is None:
        return capture, loss, {}
    times = slow_time(capture)
    known = times[aperture.pulses]
    even_time = np.interp(times, known, known[0] + steps / steps[-1] * np.ptp(known))
    even_time += times - times.clip(known[0], known[-1])
    with warnings.catch_warnings(action="ignore"):
        again = compensate_motion(replace(capture, even_time=even_time), Request(thorough=False)).capture
    aperture = Aperture.of(again)
    again = centred(replace(again, provenance=capture.provenance), aperture, in_range=False, in_doppler=True)
    if (new := loss_of(aperture)) is None or new.usual_db > loss.usual_db - _UNEVEN_ABOVE_DB:
        return capture, loss, {}
    rates = np.gradient(steps, known) if np.diff(known).all() else np.ones(1)
    return again, new, {"fastest_over_slowest_turn": round(float(rates.max() / rates.min()), 2)}


def noting(capture: Capture, facts: dict[str, Any]) -> Capture:
    """In its last step, which is the focusing."""
    *steps, last = capture.provenance.steps
    last = replace(last, settings=dict(last.settings) | facts)
    return replace(capture, provenance=replace(capture.provenance, steps=(*steps, last)))
