"""Takes the room out of a target's sweeps: its drift, its echoes, and the target's shadow on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from isarlab.calibration._background import raw_sweeps, room_for, scanned_axes
from isarlab.calibration._band import Band
from isarlab.calibration._drift import Span, fit_drift, lent_to_the_rest, nearer_than_target
from isarlab.calibration._echoes import Echo, Echoes, echoes_of, few_of
from isarlab.calibration._scaling import Scaling
from isarlab.calibration._shadows import shadows_clear_of_target, without_shadows
from isarlab.core import Capture, Complex, matrix_rows

UNFITTED_DRIFT_DB = 0.2
"""What cables and a VNA are taken to drift by, where nothing shows it."""
# The fit takes the drift as even across the band.
_FITTED_DRIFT_DB = 0.02
# What is left of a shadow that has been taken out, and of a mount that was measured at the same pose.
_LEFT_OF_A_SHADOW = _LEFT_OF_A_PAIRED_MOUNT = 0.05
# A mount stands within this share of the stand-off from the centre. The target can shade whatever is farther.
_MOUNT_REACH = 0.05
# The gate's skirt lets an echo through from this far outside.
_SKIRT_CELLS = 6


@dataclass(frozen=True)
class WithoutRoom:
    """The sweeps of each channel, what was found, and two terms of `CalibrationErrors`."""

    channels: list[Complex]
    facts: dict[str, Any]
    drift_db: float
    room_db: float | None


def without_room(
    capture: Capture, background: Capture, band: Band | None, drift: float | str, scaling: Scaling, gate_m: Span | None
) -> WithoutRoom:
    channels, fitting = raw_sweeps(capture), band if drift != "none" else None
    spans_m = _anchor_spans_m(channels, raw_sweeps(background), fitting, scaling) if fitting else [None] * len(channels)
    rooms = room_for(capture, background, fitting, spans_m)
    drifts = [
        fit_drift(sweeps, room[0], fitting, span_m if isinstance(drift, str) else drift) if fitting else None
        for sweeps, room, span_m in zip(channels, rooms, spans_m, strict=True)
    ]
    fits = [fit.facts() for fit in drifts if fit]
    drifts = lent_to_the_rest(drifts) if matrix_rows(capture.channels) else drifts
    results, shadows_m, lefts = [], [], []
    for sweeps, room, fit, gain in zip(channels, rooms, drifts, scaling.gains, strict=True):
        change = fit.undone(sweeps, fitting) if fit and fitting else sweeps.copy()
        change -= room.astype(change.dtype)
        if band and scaling.located and scaling.range_m:
            echoes = echoes_of(few_of(change) * gain, few_of(room) * gain, band, about_m=0.0)
            shadows = (
                shadows_clear_of_target(echoes, scaling.range_m, band) if gate_m and scaling.by_pulse is None else []
            )
            change = without_shadows(change, shadows, band, carrier=1 / gain)
            shadows_m += [round(echo.range_m, 2) for echo in shadows[:1]]
            paired = len(room) > 1 and (not background.readings or scanned_axes(capture) <= scanned_axes(background))
            lefts.append(_left_of_the_room(echoes, shadows, paired, scaling.range_m, band, gate_m))
        results.append(change)

    facts: dict[str, Any] = max(fits, key=lambda facts: abs(facts["gain_drift_db"]), default={})
    if not fits and drift != "none":
        facts["drift"] = "not fitted: the room has no strong echo that is nearer than the target"
    facts["shadow_removed_m"] = shadows_m[0] if shadows_m else None
    drift_db = _FITTED_DRIFT_DB if len(fits) == len(results) else UNFITTED_DRIFT_DB
    return WithoutRoom(results, facts, drift_db, float(20 * np.log10(max(lefts) + 1e-15)) if lefts else None)


def _anchor_spans_m(channels: Complex, rooms: Complex, band: Band, scaling: Scaling) -> list[Span | None]:
    if scaling.located:
        return [nearer_than_target(centre_m, scaling.range_m, band) for centre_m in scaling.centre_m]
    # With no delay known, the target is where the strongest new echo is.
    spans_m: list[Span | None] = []
    for sweeps, room in zip(channels, rooms, strict=True):
        new = echoes_of(few_of(sweeps) - room[0], room[:1], band, about_m=0.48 * band.period_m).new
        spans_m.append(nearer_than_target(new[0].range_m, scaling.range_m, band) if new else None)
    return spans_m


def _left_of_the_room(
    echoes: Echoes, removed: list[Echo], paired: bool, range_m: float, band: Band, gate_m: Span | None
) -> float:
    """The amplitude that the room's echoes in the gate may have left, as a shadow or as a mount that turns."""
    near_m, far_m = gate_m or (-np.inf, np.inf)
    skirt_m, lefts = _SKIRT_CELLS * band.cell_m, []
    for echo in (echo for echo in echoes.of_room if near_m - skirt_m < echo.range_m < far_m + skirt_m):
        # No more is left than the whole change there. Turned or shaded, an echo changes by about its own size.
        left = min(echo.change, echo.room)
        if echo in removed:
            left *= _LEFT_OF_A_SHADOW
        elif paired and abs(echo.range_m) < _MOUNT_REACH * range_m:
            left *= _LEFT_OF_A_PAIRED_MOUNT
        lefts.append(left)
    return float(np.linalg.norm(lefts))
