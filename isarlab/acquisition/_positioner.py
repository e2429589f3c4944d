"""Any turntable as the runner sees it: in counter-clockwise degrees, within limits, and always from one side."""

from collections.abc import Callable

from isarlab.acquisition.campaign import TurntableSettings
from isarlab.core import InstrumentError
from isarlab.drivers import UnsafeError
from isarlab.drivers.turntable import Turntable

# Some controllers count in tenths of a degree.
_FINEST_TOLERANCE_DEG = 0.06


class Positioner:
    """`zero_deg` is the table's angle when the controller reads zero: not 0 only after it has lost its count."""

    def __init__(self, table: Turntable, settings: TurntableSettings) -> None:
        self.table, self.settings, self.zero_deg = table, settings, 0.0
        self._gearing = settings.units_per_deg
        self.tolerance_deg = settings.tolerance_deg or max(abs(settings.step_deg) / 2, _FINEST_TOLERANCE_DEG)
        self._approached_deg: float | None = None

    def angle_deg(self) -> float:
        return self.table.position() / self._gearing + self.zero_deg

    def home(self) -> None:
        self.table.home()
        self.zero_deg, self._approached_deg = 0.0, None

    def move_to(self, angle_deg: float, meanwhile: Callable[[], None] = lambda: None) -> float:
        """Takes up the backlash, moves and settles. Returns the angle read back."""
        settings = self.settings
        self._require_allowed(angle_deg)
        forwards = self._approached_deg is not None and settings.direction * (angle_deg - self._approached_deg) >= 0
        if settings.backlash_deg and not forwards:
            self.go(angle_deg - settings.direction * settings.backlash_deg)
        read_deg = self.go(angle_deg, settings.settle_s, meanwhile)
        self._approached_deg = angle_deg
        return read_deg

    def go(self, angle_deg: float, settle_s: float = 0.0, meanwhile: Callable[[], None] = lambda: None) -> float:
        """Straight there, from whichever side. `meanwhile` is called once the table is on its way."""
        self.start(angle_deg, self.settings.speed_deg_s)
        meanwhile()
        read_deg = self.table.wait(settle_s) / self._gearing + self.zero_deg
        if abs(read_deg - angle_deg) > self.tolerance_deg:
            raise InstrumentError(
                f"the table was sent to {angle_deg:g} deg but reads {read_deg:g} deg; check its drive"
            )
        return read_deg

    def start(self, angle_deg: float, speed_deg_s: float) -> None:
        self._require_allowed(angle_deg)
        self._approached_deg = None
        self.table.start((angle_deg - self.zero_deg) * self._gearing, speed_deg_s * abs(self._gearing))

    def _require_allowed(self, angle_deg: float) -> None:
        if not self.settings.allows(angle_deg):
            raise UnsafeError(f"the table would have to go to {angle_deg:g} deg, which is outside limits_deg")
