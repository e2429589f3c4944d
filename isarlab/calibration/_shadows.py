"""Takes a shadow on the wall out of the sweeps, as an echo at its range whose size changes slowly with frequency.

A gate alone would do it badly: what it cuts off comes back at the ends of the band.
"""

from collections.abc import Sequence

import numpy as np

from isarlab.calibration._band import Band, kaiser
from isarlab.calibration._echoes import Echo, Echoes
from isarlab.core import Complex

LEAST_CELLS_APART = 5.0
"""From a shadow to any echo that is to stay. The polynomial below takes up about two cells on each side."""
_DEGREE = 3
_KAISER_BETA = 7.0
# Of the strongest new echo's amplitude. What is fainter than this is left alone.
_FAINTEST = 0.01
# A real wall has many peaks, and fitting more than a few would begin to take up other ranges.
_MOST_SHADOWS = 6
# No wall stands nearer behind the centre than this share of the stand-off; a mount does.
_NEAREST_WALL = 0.1


def shadows_beside(echoes: Echoes, kept_m: Sequence[float], amplitude: float, band: Band) -> list[Echo]:
    """The shaded echoes of the room that can be parted from those at `kept_m`."""
    return [
        echo
        for echo in echoes.of_room
        if echo.is_shaded
        and echo.change > _FAINTEST * amplitude
        and all(abs(band.apart_m(echo.range_m, at_m)) >= LEAST_CELLS_APART * band.cell_m for at_m in kept_m)
    ][:_MOST_SHADOWS]


def shadows_clear_of_target(echoes: Echoes, range_m: float, band: Band) -> list[Echo]:
    """For ranges that count from the centre. One among the target's own echoes may be the target, and so must stay."""
    strongest = max((echo.change for echo in echoes.new), default=np.inf)
    target_m = [echo.range_m for echo in echoes.new if echo.change > _FAINTEST * strongest]
    if not target_m:
        return []
    near_m, far_m = min(*target_m, -_NEAREST_WALL * range_m), max(*target_m, _NEAREST_WALL * range_m)
    return [echo for echo in shadows_beside(echoes, target_m, strongest, band) if not near_m < echo.range_m < far_m]


def without_shadows(
    sweeps: Complex, shadows: Sequence[Echo], band: Band, carrier: Complex | float = 1.0, kept_m: Sequence[float] = ()
) -> Complex:
    """`carrier` is what the bench multiplies every echo by. Echoes at `kept_m` are fitted too, and stay."""
    if not shadows:
        return sweeps
    count = band.frequency_hz.size
    polynomials = np.polynomial.legendre.legvander(np.linspace(-1, 1, count), _DEGREE)
    places_m = [*(echo.range_m for echo in shadows), *kept_m]
    basis = np.hstack([(carrier * np.exp(-1j * band.wavenumbers * at_m))[:, None] * polynomials for at_m in places_m])
    weights = np.sqrt(kaiser(count, _KAISER_BETA))
    columns = len(shadows) * (_DEGREE + 1)
    fit = (np.linalg.pinv(basis * weights[:, None], rcond=1e-4) * weights)[:columns]
    return sweeps - (sweeps @ fit.T.astype(sweeps.dtype)) @ basis[:, :columns].T.astype(sweeps.dtype)
