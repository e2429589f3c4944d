"""One channel's echo of the reference target: where it is, and what it says of the bench."""

from dataclasses import dataclass
from math import remainder

import numpy as np

from isarlab.calibration._band import Band, Gate
from isarlab.calibration._echoes import Echo, Echoes, echoes_of
from isarlab.calibration._shadows import LEAST_CELLS_APART, shadows_beside, without_shadows
from isarlab.core import DB_PER_NEPER, SPEED_OF_LIGHT_M_S, Complex, InputError, Mask, Real, warn

# Mismatches in the cables put copies of an echo up to about this far from it, and those are part of the response.
RIPPLE_REACH_M = 1.0
# From the antenna's own plane to its leakage, which takes a short way round. A little before it allows for range_m.
_LEAKAGE_FROM_M, _LEAKAGE_TO_M = -0.15, 0.6
# In amplitude: an echo 10 dB under the reference competes with it, and one 25 dB under the strongest cannot be it.
_COMPETING, _FAINTEST = 0.3, 0.05
# A fixed echo 14 dB under the reference, and too near to be parted from it, may shift its level by 1.6 dB.
_STRONG_NEIGHBOUR = 0.2
_MOUNT_REACH_M = 0.03
# Cables only add range; this much the other way is an error in range_m, or a port extension.
_LEAST_DELAY_M = -0.15


@dataclass(frozen=True)
class Placing:
    """Where the reference stood: its range, if known, and how far before that its main echo lies."""

    range_m: float | None
    front_m: float

    @property
    def echo_m(self) -> float:
        return (self.range_m or 0.0) - self.front_m


@dataclass(frozen=True)
class Response:
    """What the bench multiplies an echo by.

    Attributes:
        values: (frequency), the echo over the standard's own amplitude.
        trusted: (frequency).
        noise_share: of the noise's power, that the gate passes.
        multipath_db: rms ripple that is not the cables', and so may not be in a target's echo.
    """

    values: Complex
    trusted: Mask
    noise_share: float
    multipath_db: float


def echoes_for(change: Complex, room: Complex, band: Band, placing: Placing) -> Echoes:
    """Cables only add range, so ranges are given in the period that starts a little before the true place."""
    return echoes_of(change, room, band, placing.echo_m + 0.45 * band.period_m)


def reference_among(echoes: Echoes, band: Band, placing: Placing) -> Echo | None:
    """A new echo, and by preference one that lies a stand-off beyond some fixed echo, which is then the leakage."""
    new = [echo for echo in echoes.new if echo.change > _FAINTEST * echoes.new[0].change]
    placed = [echo for echo in echoes.of_change if leakage_before(echo, echoes, band, placing)]
    best = next((echo for echo in new if echo in placed), new[0] if new else None)
    # Under a strong fixed echo the reference does not look new, though its copy from the cables does.
    for echo in (echo for echo in placed if echo.is_shaded):
        if best is None and echo.change > _COMPETING * echo.room:
            return echo
        if best and 0 < band.apart_m(best.range_m, echo.range_m) < RIPPLE_REACH_M and echo.change > 2 * best.change:
            return echo
    return best


def leakage_before(echo: Echo, echoes: Echoes, band: Band, placing: Placing) -> Echo | None:
    if placing.range_m is None:
        return None
    antenna_m = echo.range_m - placing.echo_m
    low_m, high_m = _LEAKAGE_FROM_M - band.cell_m, _LEAKAGE_TO_M + band.cell_m
    return next((fixed for fixed in echoes.of_room if low_m < band.apart_m(fixed.range_m, antenna_m) < high_m), None)


def reference_in_the_room_m(sweep: Complex, band: Band, placing: Placing) -> float:
    """With no background, the strongest echo may be the leakage, and the reference is then one stand-off beyond."""
    about_m = placing.echo_m + 0.45 * band.period_m
    peak_m = band.peak_m(sweep, about_m)
    if placing.range_m is None:
        return peak_m
    beyond_m, reach_m = peak_m + placing.range_m, 0.1 * placing.range_m
    there = [
        echo for echo in echoes_of(sweep, 0 * sweep, band, beyond_m).new if abs(echo.range_m - beyond_m) <= reach_m
    ]
    if there and abs(remainder(placing.range_m, band.period_m)) > 2 * reach_m:
        return about_m + band.apart_m(there[0].range_m, about_m)
    return peak_m


def judge_place(reference: Echo, echoes: Echoes, band: Band, placing: Placing, channel: str) -> None:
    """Refuses a wall that cannot be parted from it, and warns where it may be the wrong echo."""
    centre_m = reference.range_m + placing.front_m
    for fixed in _neighbours(reference, echoes, band):
        level_db = 20 * np.log10(fixed.room / reference.change)
        if fixed.room > _STRONG_NEIGHBOUR * reference.change and abs(fixed.range_m - centre_m) > _MOUNT_REACH_M:
            raise InputError(
                f"a wall or other fixed echo, at {level_db:+.0f} dB, is too near the reference to be parted from it in "
                f"range, and the reference may shade it; it must be {LEAST_CELLS_APART * band.cell_m:.2g} m away in "
                "this band, and must not alias on to it: move the mount, widen the band, or change the points"
            )
        if fixed.room > _COMPETING * reference.change:
            warn(f"the mount's echo in {channel} is {level_db:+.0f} dB from the reference's, which may disturb it")
    # A small sphere's creeping wave follows within three radii.
    own_reach_m = 3 * placing.front_m + LEAST_CELLS_APART * band.cell_m
    for other in echoes.new:
        beyond_m = band.apart_m(other.range_m, reference.range_m)
        if other.change > _COMPETING * reference.change and abs(beyond_m) > own_reach_m:
            warn(
                f"a second echo competes with the reference in {channel}: {beyond_m:+.2f} m from it, at "
                f"{20 * np.log10(other.change / reference.change):+.0f} dB; was something moved since the background?"
            )
            break
    _judge_delay(reference, echoes, band, placing, channel)


def _judge_delay(reference: Echo, echoes: Echoes, band: Band, placing: Placing, channel: str) -> None:
    if placing.range_m is None:
        return
    delay_m = reference.range_m - placing.echo_m
    implausible = f"the cable delay in {channel}, {2e9 * delay_m / SPEED_OF_LIGHT_M_S:.1f} ns, is implausible"
    strong = [fixed for fixed in echoes.of_room if fixed.room > _COMPETING * reference.change and not fixed.is_shaded]
    if strong and not leakage_before(reference, echoes, band, placing):
        beyond_m = (reference.range_m - strong[0].range_m) % band.period_m
        if beyond_m < reference.range_m - _LEAST_DELAY_M:
            where = f"{beyond_m:.2f} m beyond the leakage, not {placing.echo_m:.2f} m"
            warn(f"{implausible}: the reference is {where}; check range_m")
            return
    if delay_m < _LEAST_DELAY_M - band.cell_m:
        warn(f"{implausible}, as it is negative; check range_m")


def _neighbours(reference: Echo, echoes: Echoes, band: Band) -> list[Echo]:
    return [
        fixed
        for fixed in echoes.of_room
        if abs(band.apart_m(fixed.range_m, reference.range_m)) < LEAST_CELLS_APART * band.cell_m
    ]


def response_of(
    change: Complex, room: Complex, amplitude: Complex, reference: Echo, echoes: Echoes, band: Band, placing: Placing
) -> Response:
    """`change` and `room` are one sweep each, and `amplitude` is the standard's."""
    shadows = shadows_beside(echoes, [reference.range_m], reference.change, band)
    clean = without_shadows(change, shadows, band, kept_m=[reference.range_m])
    clear_m = clear_of_m(shadows, reference.range_m, band)
    half_m, centre_m = min([RIPPLE_REACH_M, *clear_m]), reference.range_m + placing.front_m
    # Divided first, so that the gate need not hold a sphere's creeping wave.
    gate = Gate(band, centre_m - half_m, centre_m + half_m)
    values = gate.apply(clean / amplitude)

    ripple_db = _ripple_db(values, gate.trusted)
    multipath_db = float(np.std(ripple_db)) if ripple_db.size else 0.0
    if ripple_db.size and (leakage := leakage_before(reference, echoes, band, placing)):
        others = [fixed for fixed in echoes.of_room if fixed.is_shaded]
        around = Gate(band, leakage.range_m - RIPPLE_REACH_M, leakage.range_m + RIPPLE_REACH_M)
        of_cables_db = _ripple_db(
            around.apply(without_shadows(room, others, band, kept_m=[leakage.range_m])), gate.trusted
        )
        beyond_cables_db = float(np.std(ripple_db - of_cables_db))
        # A shortened gate has cut off some of the cables' own ripple, which then stays in the target's echo.
        multipath_db = beyond_cables_db if half_m < RIPPLE_REACH_M else min(multipath_db, beyond_cables_db)
    behind = [
        fixed.room for fixed in _neighbours(reference, echoes, band) if fixed.range_m > centre_m + placing.front_m
    ]
    shading_db = DB_PER_NEPER * np.linalg.norm(behind) / reference.change / np.sqrt(2)
    return Response(values, gate.trusted, gate.noise_share, float(np.hypot(multipath_db, shading_db)))


def clear_of_m(shadows: list[Echo], place_m: float, band: Band) -> list[float]:
    """How far a gate may reach, for what is left of each shadow to fall in its skirt, which starts three cells out."""
    return [abs(band.apart_m(echo.range_m, place_m)) - 4 * band.cell_m for echo in shadows]


def _ripple_db(values: Complex, trusted: Mask) -> Real:
    """Less the smooth trend of the cables' loss and the antennas' gain."""
    level_db = 20 * np.log10(abs(values[trusted]) + 1e-300)
    if level_db.size < 8:
        return np.zeros(0)
    along = np.arange(level_db.size)
    return level_db - np.polynomial.Polynomial.fit(along, level_db, 2)(along)
