"""A conducting sphere by the Mie series, and a long cylinder by its like, each from two sets of coefficients."""

from functools import lru_cache

import numpy as np
from scipy.constants import speed_of_light
from scipy.special import h2vp, hankel2, jv, jvp

from isarlab.core import Complex, Real


def sphere_root_rcs(diameter_m: float, frequency_hz: Real, distance_m: float = np.inf) -> Complex:
    """As a short dipole that far from its centre sees it, in place of a point at the centre."""
    electric, magnetic = _coefficients(diameter_m, np.asarray(frequency_hz, float).tobytes())
    kr = 2 * np.pi * frequency_hz * distance_m / speed_of_light
    # The outgoing Riccati-Hankel functions at the dipole, less their common exp(-j k r), by upward recurrence.
    before, outgoing = np.ones(kr.shape, complex), np.full(kr.shape, 1j)
    series = np.zeros(kr.shape, complex)
    for n in range(1, electric.shape[1] + 1):
        before, outgoing = outgoing, (2 * n - 1) / kr * outgoing - before
        slope = before - n * outgoing / kr
        series += (2 * n + 1) * (electric[:, n - 1] * slope**2 + magnetic[:, n - 1] * outgoing**2)
    return -1j * series * speed_of_light / frequency_hz / (2 * np.sqrt(np.pi))


@lru_cache(32)
def _coefficients(diameter_m: float, frequency_bytes: bytes) -> tuple[Complex, Complex]:
    """(frequency, order) twice, by Bessel functions of half order."""
    x = (np.pi * diameter_m * np.frombuffer(frequency_bytes) / speed_of_light)[:, None]
    n = np.arange(1, int(x.max() + 5 * x.max() ** (1 / 3) + 5))
    with np.errstate(all="ignore"):
        magnetic = jv(n + 0.5, x) / hankel2(n + 0.5, x)
        electric = (x * jv(n - 0.5, x) - n * jv(n + 0.5, x)) / (x * hankel2(n - 0.5, x) - n * hankel2(n + 0.5, x))
    return np.nan_to_num(electric), np.nan_to_num(magnetic)


def cylinder_over_optics(diameter_m: float, frequency_hz: Real) -> Complex:
    """(2, frequency): its broadside echo over that of physical optics, for a field along it and one across it."""
    return _cylinder_over_optics(diameter_m, np.asarray(frequency_hz, float).tobytes())


@lru_cache(32)
def _cylinder_over_optics(diameter_m: float, frequency_bytes: bytes) -> Complex:
    x = (np.pi * diameter_m * np.frombuffer(frequency_bytes) / speed_of_light)[:, None]
    n = np.arange(int(x.max() + 5 * x.max() ** (1 / 3) + 5))
    with np.errstate(all="ignore"):
        terms = np.nan_to_num([jv(n, x) / hankel2(n, x), -jvp(n, x) / h2vp(n, x)])
    exact = terms @ np.where(n, 2 * (-1.0) ** n, 1)
    # The same sum by physical optics is an integral over the lit half.
    nodes, weights = np.polynomial.legendre.leggauss(4 * n.size)
    facing = np.cos(np.pi / 2 * nodes)
    return exact / (np.pi / 4 * x * facing * np.exp(2j * x * facing)).dot(weights)
