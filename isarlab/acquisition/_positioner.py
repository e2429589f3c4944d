"""Any turntable as the runner sees it: in counter-clockwise degrees, within limits, and always from one side."""

from collections.abc import Callable

from isarlab.acquisition.campaign import TurntableSettings
from isarlab.core import InstrumentError
from isarlab.drivers import UnsafeError
from isarlab.drivers.turntable import Turntable

# Some controllers count in tenths of a degree.
_FINEST_TOLERANCE_DEG = 0.06
SAME_DEG = 1e-6
"""Two readings of one count differ by less."""


class Positioner:
    """`zero_deg` is the table's angle at the controller's `zero_position`: not 0 only after it has lost its count."""

    def __init__(self, table: Turntable, settings: TurntableSettings) -> None:
        self.table, self.settings, self.zero_deg = table, settings, 0.0
        self._gearing = settings.units_per_deg
        self.tolerance_deg = settings.tolerance_deg or max(abs(settings.step_deg) / 2, _FINEST_TOLERANCE_DEG)
        self._approached_deg: float | None = None

    def angle_deg(self) -> float:
        return self._angle_deg(self.table.position())

    @property
    def fresh_deg(self) -> float:
        """What it would read just after a restart."""
        return self._angle_deg(getattr(self.table, "fresh_position", 0.0))

    @property
    def least_step_deg(self) -> float:
        return getattr(self.table, "resolution", 0.0) / abs(self._gearing)

    def plan(self, run_up_deg: float = 0.0) -> None:
        """Raises UnsafeError, before any move, if the table cannot follow the campaign."""
        settings, table = self.settings, self.table
        steady, back_deg = settings.rotation == "continuous", settings.direction * settings.backlash_deg
        ends_deg = settings.start_deg - run_up_deg - back_deg, settings.angles_deg[-1] + run_up_deg
        for end_deg in ends_deg:
            self._require_allowed(end_deg)
        least_deg = self.least_step_deg
        if settings.angles_deg.size > 1 and abs(settings.step_deg) < least_deg * (1 - 1e-9):
            raise UnsafeError(f"this table counts in steps of {least_deg:g} deg; make step_deg at least that")
        if steady and not getattr(table, "reports_while_moving", True):
            raise UnsafeError("this table gives no position while it turns; set 'rotation: stepped'")
        if settings.home and hasattr(table, "require_homing"):
            table.require_homing()
        self.keep_within(*ends_deg, in_one_move=steady)

    def keep_within(self, first_deg: float, last_deg: float, in_one_move: bool = False) -> None:
        """Has a table that counts in bearings choose one turn for these angles."""
        settings = self.settings
        if hasattr(self.table, "keep_within"):
            self.table.keep_within(*sorted(map(self._position, (first_deg, last_deg))), in_one_move)
            now_deg = self.angle_deg()
            if not settings.allows(now_deg) and (settings.allows(now_deg - 360) or settings.allows(now_deg + 360)):
                raise UnsafeError(
                    "the sector lies beyond the table's end stop, so it would first unwind a whole turn, outside "
                    "limits_deg; set zero_position to keep clear of the stop, or turn the table into the sector"
                )

    def zero_a_new_run(self) -> str:
        """Takes the table's zero as well as it can be known. Returns a doubt about that, if there is one."""
        read_deg = self.angle_deg()
        if not self.table.forgets_position or abs(read_deg - self.fresh_deg) > SAME_DEG or abs(read_deg) < SAME_DEG:
            return ""
        if not getattr(self.table, "restarted", False):
            return f"the table reads {read_deg:g} deg by a stored offset alone; home it if it was switched off"
        self.zero_deg -= read_deg
        return "the controller restarts when it is opened, so its stored offset is void; zero is where the table stands"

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
        read_deg = self._angle_deg(self.table.wait(settle_s))
        if abs(read_deg - angle_deg) > self.tolerance_deg:
            raise InstrumentError(
                f"the table was sent to {angle_deg:g} deg but reads {read_deg:g} deg; check its drive"
            )
        return read_deg

    def start(self, angle_deg: float, speed_deg_s: float) -> None:
        self._require_allowed(angle_deg)
        self._approached_deg = None
        self.table.start(self._position(angle_deg), speed_deg_s * abs(self._gearing))

    def _angle_deg(self, position: float) -> float:
        return (position - self.settings.zero_position) / self._gearing + self.zero_deg

    def _position(self, angle_deg: float) -> float:
        return float((angle_deg - self.zero_deg) * self._gearing + self.settings.zero_position)

    def _require_allowed(self, angle_deg: float) -> None:
        if not self.settings.allows(angle_deg):
            raise UnsafeError(f"the table would have to go to {angle_deg:g} deg, which is outside limits_deg")
