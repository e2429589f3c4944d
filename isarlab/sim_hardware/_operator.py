"""Someone who sets a manual axis, reads its scale, and changes what stands on it, when asked."""

import re

import numpy as np

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.physics import Point, Sphere

_REFLECTOR_M, _REFLECTOR_DBSM = 0.25, -5.0


class SimulatedOperator:
    def __init__(self, bench: Bench) -> None:
        self._bench, self._watched_from = bench, 0.0

    def __call__(self, question: str) -> str:
        named = re.search(r"[Tt]he (\w+) axis", question)
        drive = self._bench.drives.get(named[1] if named else "", self._bench)
        if "at which it stands" in question:
            drive.clock.wait_until(drive.motor.rest_time_s, drive.closing)
            return f"{drive.place(drive.clock.now()):.3f}"
        if "Is it so?" in question:
            return "y" if drive.place(drive.clock.now()) > self._watched_from else "n"
        if question.startswith("Watch the"):
            self._watched_from = float(drive.place(drive.clock.now()))
        elif match := re.match(r"(?:Turn|Move) the [\w ]+ to (\S+) (?:deg|mm)", question):
            drive.motor.move(drive.clock.now(), float(match[1]), 30.0)
            drive.clock.wait_until(drive.motor.rest_time_s, drive.closing)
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
