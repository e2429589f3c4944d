"""Both horns' distortion from the sphere alone.

Sarabandi and Ulaby, "A convenient technique for polarimetric calibration of single-antenna radar systems", IEEE Trans.
GRS 28(6), 1990.

One antenna sends and receives, and leaks by the same c from H to V as from V to H. The sphere is then measured as
diag(r) [[1 + c^2, 2 c], [2 c, 1 + c^2]] diag(t), whose cross ratio gives c but for its sign.
"""

import numpy as np

from isarlab.calibration._whitt import Horns, continuous_root, inverse, with_v_in_phase
from isarlab.core import Complex, Real


def sphere_only_solution(sphere: Complex, frequency_hz: Real) -> Horns:
    """`sphere` is (frequency, 2, 2): its echo over its own amplitude."""
    (hh, hv), (vh, vv) = sphere.transpose(1, 2, 0)
    cross_ratio = continuous_root(hv * vh / (hh * vv))
    leak = cross_ratio / (1 + np.sqrt(1 - cross_ratio**2))
    transmit = np.eye(2) + leak[:, None, None] * (1 - np.eye(2))
    transmit[:, :, 1] *= (hv / hh / cross_ratio)[:, None]
    return with_v_in_phase(Horns(sphere @ inverse(transmit), transmit, sign_known=False), frequency_hz)
