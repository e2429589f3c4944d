"""Someone who sets a manual axis, reads its scale, and changes what stands on it, when asked."""

import re

import numpy as np

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.physics import Point, Sphere

_REFLECTOR_M, _REFLECTOR_DBSM = 0.25, -5.0
# A standard's RCS, and its impurity: a wire returns 50 dB less across it, and a dihedral's HH and VV differ by 3 deg.
_STANDARDS: dict[str, tuple[float, complex]] = {"wire": (-15.0, 0.003), "dihedral": (-5.0, 0.026j)}
# Standard deviations of someone with a spirit level and a ruler.
_TILTING_DEG, _PLACING_M = 0.2, 0.003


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
        if (horns := re.search(r"transmitting horn to (.) and the receiving horn to (.)", question)) and (
            wiring := self._bench.wiring
        ):
            wiring.connected = (horns[2] + horns[1],)
        if question.startswith("Watch the"):
            self._watched_from = float(drive.place(drive.clock.now()))
        elif match := re.match(r"(?:Turn|Move) the [\w ]+ to (\S+) (?:deg|mm)", question):
            drive.motor.move(drive.clock.now(), float(match[1]), 30.0)
            drive.clock.wait_until(drive.motor.rest_time_s, drive.closing)
        elif match := re.search(r"Put the (\S+) m sphere on", question):
            self._bench.put_on_table(Sphere((0, 0, 0), float(match[1])))
        elif match := re.search(r"Put a (wire|dihedral) on the mount.* tilted (\S+) deg", question):
            self._put_standard(match[1], float(match[2]))
        elif "Put one small reflector" in question:
            # To the right as the antenna sees it now, whichever way the table has really turned.
            place_m = complex(_REFLECTOR_M * np.exp(-1j * np.radians(self._bench.table_deg(self._bench.clock.now()))))
            self._bench.put_on_table(points=(Point(place_m.real, place_m.imag, _REFLECTOR_DBSM),))
        elif "Put the target on" in question:
            self._bench.on_table = self._bench.scene
        elif "Take everything off" in question:
            self._bench.put_on_table()
        return ""

    def _put_standard(self, kind: str, tilt_deg: float) -> None:
        """It stands alike whenever it is asked for, so that a resumed run finds it as it was left."""
        random = np.random.default_rng([self._bench.seed, round(tilt_deg % 360 * 100), len(kind)])
        (rcs_dbsm, impurity), (x_m, y_m) = _STANDARDS[kind], random.normal(0, _PLACING_M, 2)
        tilt_deg += random.normal(0, _TILTING_DEG) * (self._bench.room is not None)
        turn_deg = -float(self._bench.table_deg(self._bench.clock.now()))
        standard = Point(x_m, y_m, rcs_dbsm, kind=kind, tilt_deg=tilt_deg, turn_deg=turn_deg, impurity=impurity)
        self._bench.put_on_table(points=(standard,))
