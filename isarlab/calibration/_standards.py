"""Reference targets. Each gives the root of its RCS, in metres, with its phase referred to where it is placed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core import (
    SPEED_OF_LIGHT_M_S,
    Capture,
    Complex,
    InputError,
    Real,
    field_off_axis,
    finite_real,
    geometry_of,
    phasor,
    wavenumber,
)

_LARGEST_KA = 1e4
# Physical optics, and the aim of a flat target, are trusted to this; a sphere's size and finish to much less.
_FORMULA_DB, _SPHERE_DB = 0.5, 0.05
# Physical optics knows no polarisation. A cylinder half a wavelength thick is 1 dB off either way for that.
_DB_AT_ONE_WAVELENGTH = 0.5
# The correction for range leans on the antennas' pattern and on the aim. It is trusted to a fifth, and up to 2 dB.
_SHARE_OF_CORRECTION, _LARGEST_CORRECTION_DB = 0.2, 2.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


@dataclass(frozen=True)
class View:
    """How a reference is seen: from what range, by antennas how far apart, and through what pattern."""

    range_m: float | None
    separation_m: float
    pattern: Callable[[Real], Real]
    in_beam: float = 1.0
    """The antennas' field at the centre, both ways, where a scan has carried their axes off it."""

    @classmethod
    def of(cls, like: Capture, reference: Capture, range_m: float | None) -> Self:
        apart_m = 0.0
        if like.antenna_m is not None and like.receiver_m is not None:
            apart_m = float(np.linalg.norm(like.antenna_m - like.receiver_m, axis=1)[like.valid].mean())
        pattern, in_beam = partial(field_off_axis, like), 1.0
        if reference.aim_m is not None:
            place_m = geometry_of(reference).antennas_m[:, 0].mean(axis=0)
            axis_m = place_m - reference.aim_m[reference.valid][0]
            in_beam = float(pattern(np.array(axis_m @ place_m / np.linalg.norm(axis_m) / np.linalg.norm(place_m))) ** 2)
        return cls(range_m, apart_m, pattern, in_beam)

    def across(self, size_m: float, distance_m: float, frequency_hz: Real, tilt: float = 0.0) -> Complex:
        """The mean, over one side of a flat face, of the spherical wave and the pattern. `tilt` is a slope of range."""
        off_axis_m = size_m / 2 * _NODES
        slant_m = np.hypot(distance_m, off_axis_m)
        weights = _WEIGHTS / 2 * self.pattern(distance_m / slant_m) ** 2
        return phasor(-np.outer(wavenumber(frequency_hz), slant_m - distance_m + tilt * off_axis_m)) @ weights


@dataclass(frozen=True, repr=False)
class Standard:
    """A target of known RCS. Make one with `sphere`, `plate`, `trihedral`, `cylinder` or `table`.

    Attributes:
        name: what the report calls it.
        amplitude: from frequencies in hertz to the complex root of the far-field RCS in square metres.
        uncertainty_db: how well that is known.
        front_m: how far before its stated place its main echo lies.
    """

    name: str
    amplitude: Callable[[Real], Complex]
    uncertainty_db: float
    front_m: float = 0.0
    _nearness: Callable[[Real, View, float], Complex] | None = field(default=None, kw_only=True)
    """Its echo at a range, over its far-field echo. None for a table, which is taken as it stands."""
    _thinnest_m: float = field(default=np.inf, kw_only=True)

    def __repr__(self) -> str:
        return f"<Standard: {self.name}>"

    @classmethod
    def sphere(cls, diameter_m: float) -> Self:
        """A conducting sphere, by the exact Mie series, placed by its centre."""
        radius_m = _size(diameter_m) / 2

        def amplitude(frequency_hz: Real) -> Complex:
            return _mie(radius_m, np.asarray(frequency_hz, float))

        def nearness(frequency_hz: Real, view: View, range_m: float) -> Complex:
            series = _mie(radius_m, frequency_hz, range_m) / amplitude(frequency_hz)
            return _off_the_front(radius_m, frequency_hz, view, range_m) * series

        return cls(f"sphere of {diameter_m:g} m", amplitude, _SPHERE_DB, radius_m, _nearness=nearness)

    @classmethod
    def plate(cls, width_m: float, height_m: float) -> Self:
        """A flat rectangle that faces the radar, placed by its face."""
        amplitude = partial(_flat, _size(width_m) * _size(height_m))

        def nearness(frequency_hz: Real, view: View, range_m: float) -> Complex:
            return view.across(width_m, range_m, frequency_hz) * view.across(height_m, range_m, frequency_hz)

        name = f"plate of {width_m:g} x {height_m:g} m"
        return cls(name, amplitude, _FORMULA_DB, _nearness=nearness, _thinnest_m=min(width_m, height_m))

    @classmethod
    def trihedral(cls, edge_m: float) -> Self:
        """A corner of three triangles, by the length of the edges that meet at its apex, and placed by that apex."""
        side_m = _size(edge_m) / 3**0.25  # Of the square plate that has the same echo.

        def nearness(frequency_hz: Real, view: View, range_m: float) -> Complex:
            """It sends its echo back to the transmitter, and not on to a receiver beside that."""
            tilt = view.separation_m / (2 * range_m)
            return view.across(side_m, range_m, frequency_hz, tilt) * view.across(side_m, range_m, frequency_hz)

        name = f"trihedral of {edge_m:g} m"
        return cls(name, partial(_flat, side_m**2), _FORMULA_DB, _nearness=nearness, _thinnest_m=side_m)

    @classmethod
    def cylinder(cls, diameter_m: float, length_m: float) -> Self:
        """Broadside on, placed by its axis."""
        radius_m, length_m = _size(diameter_m) / 2, _size(length_m)

        def amplitude(frequency_hz: Real) -> Complex:
            k = wavenumber(np.asarray(frequency_hz, float))
            return length_m * np.sqrt(k * radius_m / 2) * np.asarray(np.exp(1j * (k * radius_m + np.pi / 4)), complex)

        def nearness(frequency_hz: Real, view: View, range_m: float) -> Complex:
            front_m = range_m - radius_m
            along = view.across(length_m, front_m, frequency_hz)
            return _off_the_front(radius_m, frequency_hz, view, range_m) * along * (range_m / front_m) ** 1.5

        name = f"cylinder of {diameter_m:g} x {length_m:g} m"
        return cls(name, amplitude, _FORMULA_DB, radius_m, _nearness=nearness, _thinnest_m=min(diameter_m, length_m))

    @classmethod
    def table(cls, frequency_hz: ArrayLike, rcs_dbsm: ArrayLike, phase_deg: ArrayLike | None = None) -> Self:
        """Interpolated, and never extrapolated. Without phases, the target is placed by where its echo comes from."""
        known_hz, level_db = finite_real("frequency_hz", frequency_hz), finite_real("rcs_dbsm", rcs_dbsm)
        phase = finite_real("phase_deg", 0 * level_db if phase_deg is None else phase_deg)
        if not known_hz.shape == level_db.shape == phase.shape == (known_hz.size,):
            raise InputError("a reference table needs one value for each frequency")
        order = np.argsort(known_hz)
        logarithm = level_db[order] * np.log(10) / 20 + 1j * np.unwrap(np.radians(phase[order]))

        def amplitude(wanted_hz: Real) -> Complex:
            if wanted_hz.min() < known_hz.min() * (1 - 1e-6) or wanted_hz.max() > known_hz.max() * (1 + 1e-6):
                raise InputError(
                    f"the reference table covers only the band {known_hz.min():g} to {known_hz.max():g} Hz"
                )
            return np.exp(np.interp(wanted_hz, known_hz[order], logarithm))

        return cls("table", amplitude, 0.0)


def may_depolarise(standard: Standard) -> bool:
    """Only a table, or a standard of the user's own making, can have a cross-polar echo."""
    return standard._nearness is None


def seen_from(standard: Standard, frequency_hz: Real, view: View) -> tuple[Complex, float]:
    """Its amplitude at its real range, and the uncertainty of that in dB."""
    amplitude = np.asarray(standard.amplitude(frequency_hz), complex)
    thin_db = _DB_AT_ONE_WAVELENGTH * SPEED_OF_LIGHT_M_S / frequency_hz.min() / standard._thinnest_m
    if standard._nearness is None or view.range_m is None:
        return amplitude, float(np.hypot(standard.uncertainty_db, thin_db))
    inside = standard.front_m >= view.range_m
    nearness = np.zeros(1) if inside else standard._nearness(frequency_hz, view, view.range_m)
    correction_db = float(abs(20 * np.log10(abs(nearness) + 1e-30)).max())
    if correction_db > _LARGEST_CORRECTION_DB:
        cause = "is its size in metres?" if inside else f"its echo there is {correction_db:.1f} dB from its far field"
        raise InputError(
            f"the {standard.name} is too large for a range of {view.range_m:g} m, so use a smaller one; {cause}"
        )
    parts_db = standard.uncertainty_db, thin_db, _SHARE_OF_CORRECTION * correction_db
    return amplitude * nearness, float(np.linalg.norm(parts_db))


def echo_at_range(standard: Standard, frequency_hz: Real, range_m: float) -> Complex:
    """For one antenna with an even beam."""
    return seen_from(standard, frequency_hz, View(range_m, 0.0, np.ones_like))[0]


def _flat(area_m2: float, frequency_hz: Real) -> Complex:
    return 1j * np.sqrt(4 * np.pi) * area_m2 * np.asarray(frequency_hz, complex) / SPEED_OF_LIGHT_M_S


def _off_the_front(radius_m: float, frequency_hz: Real, view: View, range_m: float) -> Complex:
    """Two antennas see a curved front a little nearer to its centre than one does."""
    sunk_m = radius_m * (view.separation_m / (2 * range_m)) ** 2 / 2
    return np.exp(-1j * wavenumber(frequency_hz) * sunk_m)


def _mie(radius_m: float, frequency_hz: Real, range_m: float = np.inf) -> Complex:
    """For a dipole at that range. Far off, a large sphere is +sqrt(pi) a exp(+2 j k a): a point at its front."""
    ka = 2 * np.pi * radius_m * frequency_hz.ravel() / SPEED_OF_LIGHT_M_S
    if ka.max() > _LARGEST_KA:
        raise InputError(f"a sphere of {2 * radius_m:g} m is thousands of wavelengths across; is its size in metres?")
    kr = ka * (range_m / radius_m)
    # The Riccati-Hankel function x h2(x) of this order and the last: at the surface, and at the dipole less its phase.
    last, surface = np.exp(-1j * ka), 1j * np.exp(-1j * ka)
    last_out, out = np.ones(ka.shape, complex), np.full(ka.shape, 1j)
    total, terms = np.zeros(ka.shape, complex), ka + 4.5 * np.cbrt(ka) + 4
    for order in range(1, int(terms.max()) + 1):
        live = order <= terms
        last, surface = surface, np.where(live, (2 * order - 1) / ka * surface - last, surface)
        last_out, out = out, np.where(live, (2 * order - 1) / kr * out - last_out, out)
        slope, slope_out = last - order * surface / ka, last_out - order * out / kr
        total += live * (2 * order + 1) * (slope.real / slope * slope_out**2 + surface.real / surface * out**2)
    return (-1j * np.sqrt(np.pi) * radius_m / ka * total).reshape(frequency_hz.shape)


def _size(metres: float) -> float:
    if not 0 < metres < np.inf:
        raise InputError(f"a reference target's size must be above zero, not {metres}")
    return metres
