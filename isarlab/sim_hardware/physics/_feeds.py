"""What dual-polarised horns and their cables do to a scattering matrix."""

from dataclasses import dataclass

import numpy as np

from isarlab.core import Complex, Real

# For the receiver and then the transmitter. Any values would do, as long as no two are alike: of the two leaks, the
# phase, the delay, and the level beside the stated isolation; and of the imbalance, each horn's share.
_LEAK_RAD = np.array([[0.7, -2.1], [2.6, 1.2]])
_LEAK_S = np.array([[0.05e-9, 0.11e-9], [0.08e-9, 0.02e-9]])
_LEAK_DB = np.array([[0.0, -2.0], [-1.0, -3.0]])
_IMBALANCE_SHARES = (1.4, -0.4)
# The V cables drift by this share of what all the cables do, and on top of it.
_V_DRIFT_SHARES = (0.3, -0.2)


@dataclass(frozen=True)
class Feeds:
    """The imbalance is that of VV over HH. `swapped` names the horns whose cables have changed places."""

    isolation_db: float = 25.0
    imbalance_db: float = -1.0
    imbalance_deg: float = 50.0
    imbalance_s: float = 0.3e-9
    swapped: tuple[str, ...] = ()

    def distorted(self, matrices: Complex, frequency_hz: Real, log_drift: Complex | float) -> Complex:
        """Of (frequency, receive, transmit). `log_drift` is the logarithm of what the cables have drifted by."""
        receive, transmit = (self._horn(side, frequency_hz, log_drift) for side in (0, 1))
        return receive @ matrices @ transmit.swapaxes(1, 2)

    def _horn(self, side: int, frequency_hz: Real, log_drift: Complex | float) -> Complex:
        """(frequency, cable, polarisation on the air)."""
        turns = -2j * np.pi * frequency_hz
        leaks = 10 ** ((_LEAK_DB[side] - self.isolation_db) / 20) * np.exp(
            1j * _LEAK_RAD[side] + np.outer(turns, _LEAK_S[side])
        )
        horn = np.ones((frequency_hz.size, 2, 2), complex)
        horn[:, 0, 1], horn[:, 1, 0] = leaks.T
        if ("receive", "transmit")[side] in self.swapped:
            horn = horn[:, ::-1].copy()
        imbalance = self.imbalance_db * np.log(10) / 20 + 1j * np.radians(self.imbalance_deg) + turns * self.imbalance_s
        horn[:, 1] *= np.exp(_IMBALANCE_SHARES[side] * imbalance + _V_DRIFT_SHARES[side] * log_drift)[:, None]
        return horn


IDEAL_FEEDS = Feeds(np.inf, 0.0, 0.0, 0.0)
