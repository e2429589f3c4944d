"""One axis of a GRBL 1.1, grblHAL or FluidNC controller."""

from typing import ClassVar, Self

from isarlab.drivers._connection import Connection, UnsafeError
from isarlab.drivers.turntable._grbl_controller import AXES, GrblController
from isarlab.drivers.turntable._grbl_wire import POLL_S


class Grbl:
    """Works in work coordinates, so angle zero is wherever the user has zeroed the axis."""

    counts_clockwise: ClassVar[bool] = False
    forgets_position: ClassVar[bool] = True
    poll_s: ClassVar[float] = POLL_S

    def __init__(self, connection: Connection, controller: GrblController | None = None) -> None:
        self._letter = (connection.axis or "X").upper()
        if self._letter not in list(AXES):
            raise UnsafeError(f"a GRBL axis is one of {', '.join(AXES)}, not '{self._letter}'")
        self._controller, self._column = controller or GrblController(connection), AXES.index(self._letter)
        if self._column >= (count := self._controller.fresh_positions.size):
            self.close()
            raise UnsafeError(f"the GRBL controller has no axis {self._letter}, only {', '.join(AXES[:count])}")
        self.identity, self.restarted = self._controller.identity, self._controller.restarted
        self.fresh_position = float(self._controller.fresh_positions[self._column])

    def on_axis(self, connection: Connection) -> Self:
        return type(self)(connection, self._controller)

    def position(self) -> float:
        return float(self._controller.positions()[self._column])

    def start(self, position: float, speed_per_s: float) -> None:
        self._controller.start(self._letter, position, speed_per_s)

    def wait(self, settle_s: float) -> float:
        self._controller.wait(settle_s)
        return self.position()

    def require_homing(self) -> None:
        self._controller.require_homing()

    def home(self) -> None:
        self._controller.home()

    def close(self) -> None:
        self._controller.close()
