"""Reference targets. Each gives the root of its RCS, in metres, with its phase referred to where it is placed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core import SPEED_OF_LIGHT_M_S, Complex, InputError, Real, finite_real

_LARGEST_KA = 1e4
# Physical optics, and the aim of a flat target, are trusted to this; a sphere's size and finish to much less.
_FORMULA_DB, _SPHERE_DB = 0.5, 0.05


@dataclass(frozen=True, repr=False)
class Standard:
    """A target of known RCS. Make one with `sphere`, `plate`, `trihedral`, `cylinder` or `table`.

    Attributes:
        name: what the report calls it.
        amplitude: from frequencies in hertz to the complex root of the RCS in square metres.
        uncertainty_db: how well that is known.
        front_m: how far before its stated place its main echo lies.
    """

    name: str
    amplitude: Callable[[Real], Complex]
    uncertainty_db: float
    front_m: float = 0.0

    def __repr__(self) -> str:
        return f"<Standard: {self.name}>"

    @classmethod
    def sphere(cls, diameter_m: float) -> Self:
        """A conducting sphere, by the exact Mie series, placed by its centre."""
        radius_m = _size(diameter_m) / 2
        return cls(
            f"sphere of {diameter_m:g} m", lambda hz: _mie(radius_m, np.asarray(hz, float)), _SPHERE_DB, radius_m
        )

    @classmethod
    def plate(cls, width_m: float, height_m: float) -> Self:
        """A flat rectangle that faces the radar, placed by its face."""
        area_m2 = _size(width_m) * _size(height_m)
        return cls(
            f"plate of {width_m:g} x {height_m:g} m", lambda hz: np.sqrt(4 * np.pi) * area_m2 * _per_m(hz), _FORMULA_DB
        )

    @classmethod
    def trihedral(cls, edge_m: float) -> Self:
        """A corner of three triangles, by the length of the edges that meet at its apex, and placed by that apex."""
        area_m2 = _size(edge_m) ** 2 / np.sqrt(3)
        return cls(f"trihedral of {edge_m:g} m", lambda hz: np.sqrt(4 * np.pi) * area_m2 * _per_m(hz), _FORMULA_DB)

    @classmethod
    def cylinder(cls, diameter_m: float, length_m: float) -> Self:
        """Broadside on, placed by its axis."""
        radius_m = _size(diameter_m) / 2

        def amplitude(frequency_hz: Real) -> Complex:
            per_m = _per_m(frequency_hz)
            size = _size(length_m) * np.sqrt(2 * np.pi * radius_m * per_m)
            return np.asarray(size * np.exp(4j * np.pi * radius_m * per_m), complex)

        return cls(f"cylinder of {diameter_m:g} x {length_m:g} m", amplitude, _FORMULA_DB, radius_m)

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


def _mie(radius_m: float, frequency_hz: Real) -> Complex:
    """Signed so that a large sphere gives +sqrt(pi) a exp(+2 j k a): a positive point at its front."""
    ka = 2 * np.pi * radius_m * frequency_hz.ravel() / SPEED_OF_LIGHT_M_S
    if ka.max() > _LARGEST_KA:
        raise InputError(f"a sphere of {2 * radius_m:g} m is thousands of wavelengths across; is its size in metres?")
    # By the Wronskian, each term's two coefficients differ by j / (xi xi'), with xi = x h2(x).
    previous, current = np.exp(-1j * ka), 1j * np.exp(-1j * ka)
    total, terms = np.zeros(ka.shape, complex), ka + 4.5 * np.cbrt(ka) + 4
    for order in range(1, int(terms.max()) + 1):
        live = order <= terms
        previous, current = current, np.where(live, (2 * order - 1) / ka * current - previous, current)
        total += live * (-1) ** order * (2 * order + 1) / (current * (previous - order * current / ka))
    return (np.sqrt(np.pi) * radius_m / ka * total).reshape(frequency_hz.shape)


def _per_m(frequency_hz: Real) -> Complex:
    return np.asarray(frequency_hz, complex) / SPEED_OF_LIGHT_M_S


def _size(metres: float) -> float:
    if not 0 < metres < np.inf:
        raise InputError(f"a reference target's size must be above zero, not {metres}")
    return metres
