"""Someone who turns a manual table when asked."""

import re

from isarlab.sim_hardware._bench import Bench


class SimulatedOperator:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench

    def __call__(self, question: str) -> str:
        if match := re.search(r"Turn the table to (\S+) deg", question):
            self._bench.motor.move(self._bench.clock.now(), float(match[1]), 30.0)
            self._bench.clock.wait_until(self._bench.motor.rest_time_s, self._bench.closing)
        return ""
