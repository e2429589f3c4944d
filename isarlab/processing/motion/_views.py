"""Whether an interval of a ship shows it from the side or from above.

Pitch and roll give Doppler in proportion to height, so the masts stand out to one side of the hull. Yaw gives Doppler
in proportion to cross-range, so the hull lies aslant, and what is left about its line is the beam, alike on both sides.
"""

import numpy as np

from isarlab.core import Capture
from isarlab.processing._spectrum import power_of
from isarlab.processing.motion._aperture import Aperture
from isarlab.processing.motion._centring import middle_cell
from isarlab.processing.motion._target_model import bright_pixels
from isarlab.processing.motion.autofocus import range_doppler_imager

# Of the Doppler about the hull's line. One mast on a hull gives 2 or more.
_LEAST_SKEW = 0.8
# The hull's own spread in Doppler, over that about its line.
_SLANTED = 1.0


def view_of(focused: Capture) -> str | None:
    """For a target that is centred: 'side', 'plan' or 'mixed'."""
    aperture = Aperture.of(focused)
    imager = range_doppler_imager(aperture)
    power = (power_of(imager.image(aperture.samples)) * bright_pixels(aperture, imager, aperture.samples)).sum(axis=0)
    rows, columns = np.nonzero(power)
    if np.unique(columns).size < 2:
        return None
    weights = power[rows, columns].astype(float) / power.sum(dtype=float)
    doppler = (rows / power.shape[0] + 0.5) % 1
    along = (columns / power.shape[1] - middle_cell(focused, aperture) / aperture.cells + 0.5) % 1
    line = np.polynomial.Polynomial.fit(along, doppler, 1, w=np.sqrt(weights))(along)
    spread = np.sqrt(weights @ (doppler - line) ** 2) + 1e-12
    if abs(weights @ (doppler - line) ** 3) < _LEAST_SKEW * spread**3:
        return "plan"
    return "mixed" if np.sqrt(weights @ (line - weights @ line) ** 2) > _SLANTED * spread else "side"
