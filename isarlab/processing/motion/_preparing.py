"""From a capture as it was measured to one that is ready to image: the interval, the focusing and the turn."""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from isarlab.core import Capture, InputError, Progress, geometry_of, has_geometry, require_choice, warn
from isarlab.processing.motion._chain import Focused, focused, noting, with_track_followed, without_nuisances
from isarlab.processing.motion._focusing import Request, compensate_motion
from isarlab.processing.motion._intervals import best_interval, pulses_between, same_stretch
from isarlab.processing.motion._quality import POOR_DB
from isarlab.processing.motion._swinging import steadiest_interval
from isarlab.processing.motion._views import view_of
from isarlab.processing.motion.rotation import with_rotation

_LONG_CAPTURE, _SHORTEST_CAPTURE = 2048, 64
_MOST_SQUARE_APERTURES = 3
# A shorter interval resolves less, so it must be this much better focused.
_WORTH_SHORTENING_DB = 1.5


@dataclass(frozen=True)
class Preparation:
    """The arguments of `form_image` of the same names. A step that is None runs only where the motion is unknown."""

    align: str | None = None
    autofocus: str | None = None
    subaperture: int | None = None
    interval: tuple[float, float] | str = "all"
    estimate_rotation: bool = False
    remove_clutter: bool | None = None
    pick: int = 1


def prepared(capture: Capture, how: Preparation, progress: Progress | None = None) -> Capture:
    is_done = has_geometry(capture) or capture.phase_correction_deg is not None
    if how.remove_clutter and capture.phase_correction_deg is not None:
        raise InputError("this capture has been focused, which moves the clutter; remove it when you focus")
    default = "none" if is_done else "auto"
    request = Request(how.align or default, how.autofocus or default, how.subaperture)
    whole, capture = capture, within_interval(capture, how.interval, how.remove_clutter)
    if request.alignment == request.autofocus == "none" and how.subaperture is None and how.pick == 1:
        capture = with_track_followed(without_nuisances(capture, True).capture if how.remove_clutter else capture)
        result = Focused(capture, capture, has_target=True)
    else:
        result = focused(capture, request, how.remove_clutter, how.pick, progress)
    if has_geometry(result.capture) or not result.has_target:
        return result.capture

    best = _turned(result, request) if how.estimate_rotation else result
    may_shorten = (
        how.interval == "auto" and request.autofocus == "auto" and result.source.valid.size >= 2 * _SHORTEST_CAPTURE
    )
    if may_shorten and not result.is_faint and best.loss and best.loss.worst_db > POOR_DB:
        best = _shortened(best, result, request, how, progress)
    elif capture is not whole and how.interval in ("auto", "best") and not has_geometry(best.capture):
        best = _with_its_view(best)
    warn_if_blurred(best, request, "try a shorter --interval, or --interval best")
    return best.capture


def warn_if_blurred(result: Focused, request: Request, mend: str) -> None:
    if request.autofocus == "auto" and result.loss and result.loss.usual_db > POOR_DB:
        warn(
            f"the result is not well focused: its bright points are at least {result.loss.usual_db:.0f} dB low; {mend}"
        )


def within_interval(
    capture: Capture, interval: tuple[float, float] | str, remove_clutter: bool | None = None
) -> Capture:
    if interval == "all" or (interval == "auto" and has_geometry(capture)):
        return capture
    if not isinstance(interval, str):
        return pulses_between(capture, *interval)
    require_choice("interval", interval, ("auto", "best", "all"))
    pulses, length = capture.valid.size, None
    is_sought = pulses > (_LONG_CAPTURE if interval == "auto" else _SHORTEST_CAPTURE)
    if capture.track is not None and not has_geometry(capture):
        # A real target's points do not stay the same through a wide turn, so take little more than square cells need.
        band_share = np.ptp(capture.frequency_hz) / capture.frequency_hz.mean()
        squares = np.ptp(geometry_of(with_track_followed(capture)).aspect_rad()) / max(float(band_share), 1e-9)
        length = max(32, int(1.5 * pulses / squares)) if squares > _MOST_SQUARE_APERTURES else None
        is_sought = length is not None or (interval == "best" and pulses >= _SHORTEST_CAPTURE)
    if not is_sought:
        return capture
    return same_stretch(capture, best_interval(without_nuisances(capture, remove_clutter).capture, length))


def _turned(result: Focused, request: Request) -> Focused:
    turned, loss = with_rotation(result.source, result.capture)
    if not has_geometry(turned):
        return replace(result, capture=turned)
    if request.autofocus == "auto" and not result.is_faint:
        with warnings.catch_warnings(action="ignore"):
            polished = compensate_motion(turned, Request(thorough=False))
        turned = polished.capture if polished.is_corrected else turned
    return replace(result, capture=turned, loss=loss)


def _shortened(best: Focused, whole: Focused, request: Request, how: Preparation, progress: Progress | None) -> Focused:
    """The axis of the turn itself moves, as a ship's does, so no one image holds for the whole capture."""
    assert best.loss is not None
    # A few blurred cells may be a propeller's, and are worth a shorter interval only on a swinging target.
    steadiest = steadiest_interval(whole.capture, best.loss.usual_db > POOR_DB, progress)
    if steadiest is None:
        return best
    stretch = same_stretch(whole.source, steadiest)
    with warnings.catch_warnings(action="ignore"):
        part = focused(stretch, request, False, 1, progress)
    if part.loss is None or np.subtract(best.loss, part.loss).max() < _WORTH_SHORTENING_DB:
        return best
    of_all = whole.capture.provenance.steps[-1].settings
    others = {name: of_all[name] for name in ("targets", "picked") if name in of_all}
    part = _with_its_view(replace(part, capture=noting(part.capture, others)))
    # Pitch and roll give height, and not the cross-range in which a turn is estimated.
    is_plan = part.capture.provenance.steps[-1].settings["view"] == "plan"
    return _turned(part, request) if how.estimate_rotation and is_plan else part


def _with_its_view(result: Focused) -> Focused:
    return replace(result, capture=noting(result.capture, {"view": view_of(result.capture)}))
