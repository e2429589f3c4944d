"""Finds a scene that lies ahead of a rail, at any depth out to the unambiguous range.

The cross-range cell grows with distance, so the area is searched in strips, each twice as far as the last.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from isarlab.core import (
    SPEED_OF_LIGHT_M_S,
    Capture,
    Complex,
    Grid,
    Mask,
    Rail,
    Real,
    geometry_of,
    rail_through,
    typical_step,
)
from isarlab.processing.imaging._echo_finder import DYNAMIC_RANGE, detection_threshold
from isarlab.processing.imaging._frames import (
    MARGIN_CELLS,
    MARGIN_SHARE,
    MOST_CELLS,
    Frame,
    middle_part,
    survey_axis,
    survey_power,
    turned,
)

# No horn sees much beyond 60 degrees off its axis.
_WIDEST_SINE = 0.87
# The antennas' own leakage fills the first cells, or the first part of a stated stand-off, and comes round at the end.
_LEAKAGE_CELLS, _LEAKAGE_SHARE, _FARTHEST_SHARE = 5, 0.4, 0.95
# An echo's amplitude falls as the range squared, and a patch of ground grows with it; this power lies between.
_FALL_WITH_RANGE = 1.5
# The survey window's sidelobes, in power, which the weighting must not raise into echoes.
_SIDELOBES = 1e-5


@dataclass(frozen=True)
class RailView:
    """What a rail sees without aliases: a wedge about its line of sight to the focus.

    Attributes:
        sines: the wedge's edges, from the rail's normal.
        overhang_m: how much wider it is on each side, where the steps are fine enough for each position's own wedge.
    """

    rail: Rail
    near_m: float
    far_m: float
    sines: tuple[float, float]
    overhang_m: float

    def along_m(self, ahead_m: Real | float) -> tuple[Real, Real]:
        low, high = (np.tan(np.arcsin(sine)) * np.asarray(ahead_m) for sine in self.sines)
        return low - self.overhang_m, high + self.overhang_m

    def in_angle(self, places_m: Complex) -> Mask:
        seen_m = self.rail.seen(places_m)
        low_m, high_m = self.along_m(abs(seen_m.imag))
        # Where the wedge ends only because no antenna sees farther round, nothing aliases beyond it.
        return ((seen_m.real >= low_m) | (self.sines[0] <= -_WIDEST_SINE)) & (
            (seen_m.real <= high_m) | (self.sines[1] >= _WIDEST_SINE)
        )

    def holds(self, places_m: Complex) -> Mask:
        seen_m = self.rail.seen(places_m)
        return self.in_angle(places_m) & (seen_m.imag >= 0) & (abs(seen_m) <= self.far_m)


def rail_view(capture: Capture) -> RailView | None:
    """None unless the antennas are on a rail so near that the unambiguous range starts at it."""
    geometry, step_hz = geometry_of(capture), typical_step(capture.frequency_hz)
    rail = None if capture.antenna_m is None or not step_hz else rail_through(geometry.antennas_m)
    if rail is None:
        return None
    period_m, focus_m = SPEED_OF_LIGHT_M_S / (2 * step_hz), complex(rail.seen(complex(*geometry.focus_m[:2])))
    sine = focus_m.real / abs(focus_m)
    if not rail.passes_the_origin and (abs(focus_m) > 0.6 * period_m or abs(sine) > _WIDEST_SINE):
        return None
    near_m = period_m * min(_LEAKAGE_CELLS / capture.frequency_hz.size, 0.2)
    near_m = near_m if rail.passes_the_origin else _LEAKAGE_SHARE * focus_m.imag
    half_sine = _wavelength_m(capture) / (4 * rail.step_m)
    sines = max(sine - half_sine, -_WIDEST_SINE), min(sine + half_sine, _WIDEST_SINE)
    return RailView(rail, near_m, _FARTHEST_SHARE * period_m, sines, rail.length_m / 2 * (half_sine >= 0.45))


def frame_ahead_of_rail(capture: Capture, view: RailView) -> Frame:
    edges_m = np.geomspace(view.near_m, view.far_m, 1 + int(np.ceil(np.log2(view.far_m / view.near_m))))
    strips = [_strip(capture, view, near_m, far_m) for near_m, far_m in pairwise(edges_m)]
    places_m, power, floor = (np.concatenate(parts) for parts in zip(*strips, strict=True))
    weighted = power * abs(view.rail.seen(places_m)) ** (2 * _FALL_WITH_RANGE * (capture.scale != "sqrt(m2)"))
    lit = power > np.maximum(floor, _SIDELOBES * power.max())
    lit &= (weighted > DYNAMIC_RANGE * weighted[lit].max(initial=0)) | (power > DYNAMIC_RANGE * power.max())
    if not lit.any():
        return Frame(_box(places_m, 0, view), "no echo stands out, so the whole area is shown", zone=view.holds)
    ahead_m = view.rail.seen(places_m[lit]).imag
    cell_m = max(_range_cell_m(capture), _across_cell_m(capture, view, ahead_m.max()))
    margin_m = MARGIN_CELLS * cell_m / 2 + MARGIN_SHARE / 2 * max(
        np.ptp(places_m[lit].real), np.ptp(places_m[lit].imag)
    )
    remarks = []
    if view.rail.passes_the_origin:
        side = (
            f"{'-+'[view.rail.ahead.imag > 0]}y"
            if abs(view.rail.ahead.imag) > 0.7
            else f"{'-+'[view.rail.ahead.real > 0]}x"
        )
        remarks.append(f"a rail cannot tell its two sides apart, and the scene is drawn towards {side}")
    if ahead_m.max() > 4 * ahead_m.min() and capture.scale != "sqrt(m2)":
        remarks.append(f"the scene is deep, and a range weighting of {_FALL_WITH_RANGE} would even it out")
    return Frame(_box(places_m[lit], margin_m, view), "; ".join(remarks), zone=view.holds)


def _strip(capture: Capture, view: RailView, near_m: float, far_m: float) -> tuple[Complex, Real, Real]:
    """The places that can show no alias, their power, and the noise's reach there."""
    ends_m = np.concatenate(view.along_m(np.array([near_m, far_m])))
    halves_m = float(np.ptp(ends_m)) / 2, (far_m - near_m) / 2
    cells_m = _across_cell_m(capture, view, near_m), _range_cell_m(capture)
    # Over a wide angle, the cell in range is finer than the band alone makes it.
    widest_rad = np.arctan(view.rail.length_m / (2 * near_m))
    cells_m = cells_m[0], 1 / (1 / cells_m[1] + (1 - np.cos(widest_rad)) / _wavelength_m(capture))
    shares = [min(1.0, MOST_CELLS * cell_m / (4 * half_m)) for cell_m, half_m in zip(cells_m, halves_m, strict=True)]
    along_m, ahead_m = (survey_axis(*sizes) for sizes in zip(halves_m, np.divide(cells_m, shares), strict=True))
    along_m, ahead_m = along_m + (ends_m.min() + ends_m.max()) / 2, ahead_m + (near_m + far_m) / 2
    turn = 1j / view.rail.ahead
    corner_m = view.rail.middle_m * turn
    part = turned(middle_part(capture, *shares), float(np.angle(turn)))
    power = survey_power(part, Grid(along_m + corner_m.real, ahead_m + corner_m.imag))
    low_m, high_m = view.along_m(ahead_m[:, None])
    places_m = view.rail.placed(along_m + 1j * ahead_m[:, None])
    inside = view.holds(places_m) & (along_m >= low_m) & (along_m <= high_m)
    floor = detection_threshold(power[inside], 0.0) if inside.any() else 0.0
    return places_m[inside], power[inside], np.full(np.count_nonzero(inside), floor)


def _box(places_m: Complex, margin_m: float, view: RailView) -> tuple[float, float, float, float]:
    """The margin stops short of the rail."""
    seen_m = view.rail.seen(places_m)[:, None] + margin_m * np.array([1, -1, 1j, -1j])
    widened_m = view.rail.placed(seen_m.real + 1j * np.maximum(seen_m.imag, view.near_m))
    return (
        float(widened_m.real.min()),
        float(widened_m.real.max()),
        float(widened_m.imag.min()),
        float(widened_m.imag.max()),
    )


def _wavelength_m(capture: Capture) -> float:
    return 2 * SPEED_OF_LIGHT_M_S / float(capture.frequency_hz.min() + capture.frequency_hz.max())


def _range_cell_m(capture: Capture) -> float:
    return SPEED_OF_LIGHT_M_S / (2 * float(np.ptp(capture.frequency_hz)))


def _across_cell_m(capture: Capture, view: RailView, ahead_m: float) -> float:
    return _wavelength_m(capture) * float(np.hypot(2 * ahead_m, view.rail.length_m)) / (4 * view.rail.length_m)
