"""Any analyser as the runner sees it: one sweep of any length, averaged, and checked against what was asked."""

from dataclasses import replace

import numpy as np

from isarlab.core import Complex, InstrumentError
from isarlab.drivers._connection import UnsafeError
from isarlab.drivers.vna._protocol import SweepRequest, SweepSetup, Vna

# Rohde & Schwarz's 9.91e37 for a point not yet measured is far above this.
_LARGEST_RATIO = 1e6


class Analyser:
    def __init__(self, vna: Vna, request: SweepRequest, averages: int = 1, most_points: int | None = None) -> None:
        self._vna, self._averages = vna, averages
        wanted_hz = np.linspace(request.start_hz, request.stop_hz, request.points)
        parts_hz = np.array_split(wanted_hz, -(-request.points // (most_points or vna.most_points)))
        self._parts = [
            replace(request, start_hz=float(hz[0]), stop_hz=float(hz[-1]), points=hz.size) for hz in parts_hz
        ]
        setups = [vna.configure(part) for part in self._parts]
        frequency_hz = np.concatenate([setup.frequency_hz for setup in setups])
        # Some units step in whole hertz.
        if (
            frequency_hz.size != request.points
            or abs(frequency_hz - wanted_hz).max() > request.points + 1e-7 * request.stop_hz
        ):
            raise InstrumentError(
                f"the analyser set {frequency_hz.size} points from {frequency_hz[0]:g} to {frequency_hz[-1]:g} Hz "
                "instead of the sweep asked for; keep start_hz, stop_hz and most_points within its limits"
            )
        power_dbm = setups[0].power_dbm
        if power_dbm is not None and request.power_dbm is not None and power_dbm > request.power_dbm + 0.5:
            raise UnsafeError(f"the analyser cannot go below {power_dbm:g} dBm; raise power_dbm or fit an attenuator")
        self.is_split = len(self._parts) > 1
        self.setup = SweepSetup(
            frequency_hz, setups[0].if_bandwidth_hz, power_dbm, averages * sum(s.sweep_s for s in setups)
        )

    def sweep(self) -> Complex:
        traces = []
        for part in self._parts:
            if self.is_split:
                self._vna.configure(part)
            traces.append(sum(self._checked(self._vna.sweep(), part) for _ in range(self._averages)))
        return np.hstack(traces) / self._averages

    @staticmethod
    def _checked(traces: Complex, part: SweepRequest) -> Complex:
        if traces.shape != (len(part.channels), part.points) or not (abs(traces) < _LARGEST_RATIO).all():
            raise InstrumentError("the analyser returned points that it had not measured")
        return traces
