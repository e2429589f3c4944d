"""Someone who turns a manual table, reads its scale, and changes what stands on it, when asked."""

import re

from isarlab.sim_hardware._bench import Bench


class SimulatedOperator:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._target_sphere_m = bench.sphere_diameter_m

    def __call__(self, question: str) -> str:
        if "Type the angle at which it stands" in question:
            self._bench.clock.wait_until(self._bench.motor.rest_time_s, self._bench.closing)
            return f"{self._bench.table_deg(self._bench.clock.now()):.3f}"
        if match := re.search(r"Turn the table to (\S+) deg", question):
            self._bench.motor.move(self._bench.clock.now(), float(match[1]), 30.0)
            self._bench.clock.wait_until(self._bench.motor.rest_time_s, self._bench.closing)
        elif match := re.search(r"Put the (target|\S+)( m sphere)? on|Take everything off", question):
            self._bench.on_table = self._bench.scene.points if match[1] == "target" else ()
            self._bench.sphere_diameter_m = float(match[1]) if match[2] else self._target_sphere_m if match[1] else None
        return ""
