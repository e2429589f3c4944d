"""Someone who turns a manual table, reads its scale, and changes what stands on it, when asked."""

import re

import numpy as np

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.physics import Point, Sphere

_REFLECTOR_M, _REFLECTOR_DBSM = 0.25, -5.0


class SimulatedOperator:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench

    def __call__(self, question: str) -> str:
        if "Type the angle at which it stands" in question:
            self._bench.clock.wait_until(self._bench.motor.rest_time_s, self._bench.closing)
            return f"{self._bench.table_deg(self._bench.clock.now()):.3f}"
        if match := re.search(r"Turn the table to (\S+) deg", question):
            self._bench.motor.move(self._bench.clock.now(), float(match[1]), 30.0)
            self._bench.clock.wait_until(self._bench.motor.rest_time_s, self._bench.closing)
        elif match := re.search(r"Put the (\S+) m sphere on", question):
            self._bench.put_on_table(Sphere((0, 0, 0), float(match[1])))
        elif "Put one small reflector" in question:
            # To the right as the antenna sees it now, whichever way the table has really turned.
            place_m = complex(_REFLECTOR_M * np.exp(-1j * np.radians(self._bench.table_deg(self._bench.clock.now()))))
            self._bench.put_on_table(points=(Point(place_m.real, place_m.imag, _REFLECTOR_DBSM),))
        elif "Put the target on" in question:
            self._bench.on_table = self._bench.scene
        elif "Take everything off" in question:
            self._bench.put_on_table()
        return ""
