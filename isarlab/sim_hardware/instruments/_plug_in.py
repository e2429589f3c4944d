"""Simulators that come with another package's driver."""

import socket
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core import Complex
from isarlab.sim_hardware.instruments._server import lines

if TYPE_CHECKING:
    from isarlab.sim_hardware._bench import Bench
    from isarlab.sim_hardware._drive import Drive


class SimulatedBench:
    """The table and the scene, as a driver's own simulator sees them. Positions are in the controller's units."""

    def __init__(self, *, _bench: "Bench", _drive: "Drive") -> None:
        self._bench, self._drive = _bench, _drive

    def __repr__(self) -> str:
        return "<SimulatedBench>"

    def position(self) -> float:
        return self._drive.polled_position()

    def is_moving(self) -> bool:
        self._drive.polled_position()
        return self._drive.moving

    def move(self, position: float, speed_per_s: float) -> None:
        self._drive.start_move(position, speed_per_s)

    def stop(self) -> None:
        self._drive.motor.brake(self._bench.clock.now())

    def sweep(self, frequency_hz: ArrayLike, if_bandwidth_hz: float = 1e3) -> Complex:
        """S21 with its noise, once the sweep's time has passed."""
        from isarlab.sim_hardware.physics import receiver_noise

        bench, frequency_hz = self._bench, np.asarray(frequency_hz, float)
        time_s = bench.clock.now() + np.arange(1, frequency_hz.size + 1) / if_bandwidth_hz
        bench.clock.wait_until(float(time_s[-1]), bench.closing)
        noise = receiver_noise(bench.random, frequency_hz.size, if_bandwidth_hz, 0)
        return bench.transmission(frequency_hz, time_s) + noise


class LineByLine:
    """Serves an object whose `answer(line)` gives a line, bytes to be sent as they are, or None."""

    def __init__(self, simulator: Any) -> None:
        self._simulator = simulator

    def converse(self, connection: socket.socket) -> None:
        for line in lines(connection, getattr(self._simulator, "line_end", "\n").encode()):
            if (reply := self._simulator.answer(line)) is not None:
                connection.sendall(reply if isinstance(reply, bytes) else f"{reply}\n".encode())
