"""Any driver as the runner sees it: in its axis's own unit and sense, within limits, and always from one side."""

from collections.abc import Callable

from isarlab.acquisition.campaign import Axis
from isarlab.core import InstrumentError
from isarlab.drivers import UnsafeError
from isarlab.drivers.turntable import Turntable

SAME_PLACE = 1e-6
"""Two readings of one count differ by less."""


class Positioner:
    """`zero` is the axis's place at the controller's `zero_position`: not 0 only after it has lost its count."""

    def __init__(self, table: Turntable, axis: Axis) -> None:
        self.table, self.axis, self.zero = table, axis, 0.0
        self._approached: float | None = None

    def read(self) -> float:
        return self._place(self.table.position())

    @property
    def fresh_place(self) -> float:
        """What it would read just after a restart."""
        return self._place(getattr(self.table, "fresh_position", 0.0))

    @property
    def least_step(self) -> float:
        return getattr(self.table, "resolution", 0.0) / abs(self.axis.gearing)

    @property
    def parks_at_zero(self) -> bool:
        """The next stage or run opens the port anew, and some controllers then count from wherever they stand."""
        return self.table.forgets_position and not self.axis.home and self.axis.allows(0)

    def plan(self, run_up: float = 0.0) -> None:
        """Raises UnsafeError, before any move, if the axis cannot follow the campaign."""
        axis, table = self.axis, self.table
        ends = axis.start - run_up - axis.direction * axis.backlash, axis.places[-1] + run_up
        for end in ends:
            self._require_allowed(end)
        if axis.places.size > 1 and abs(axis.step) < self.least_step * (1 - 1e-9):
            raise UnsafeError(
                f"this {axis.noun} counts in steps of {axis.worded(self.least_step)}; "
                f"make {axis.key('step')} at least that"
            )
        if axis.continuous and not getattr(table, "reports_while_moving", True):
            raise UnsafeError("this table gives no position while it turns; set 'rotation: stepped'")
        if axis.home and hasattr(table, "require_homing"):
            table.require_homing()
        self.keep_within(*ends, in_one_move=axis.continuous)

    def keep_within(self, first: float, last: float, in_one_move: bool = False) -> None:
        """Has a table that counts in bearings choose one turn for these places."""
        axis = self.axis
        if hasattr(self.table, "keep_within"):
            self.table.keep_within(*sorted(map(self._position, (first, last))), in_one_move)
            now = self.read()
            if axis.unit == "deg" and not axis.allows(now) and (axis.allows(now - 360) or axis.allows(now + 360)):
                raise UnsafeError(
                    "the sector lies beyond the table's end stop, so it would first unwind a whole turn, outside "
                    "limits_deg; set zero_position to keep clear of the stop, or turn the table into the sector"
                )

    def zero_a_new_run(self) -> str:
        """Takes the axis's zero as well as it can be known. Returns a doubt about that, if there is one."""
        read, noun = self.read(), self.axis.noun
        if not self.table.forgets_position or abs(read - self.fresh_place) > SAME_PLACE or abs(read) < SAME_PLACE:
            return ""
        if not getattr(self.table, "restarted", False):
            return f"the {noun} reads {self.axis.worded(read)} by a stored offset alone; home it if it was switched off"
        self.zero -= read
        return (
            f"the controller restarts when it is opened, so its stored offset is void; zero is where the {noun} stands"
        )

    def home(self) -> None:
        self.table.home()
        self.zero, self._approached = 0.0, None

    def home_or_zero(self) -> str:
        """Whichever the campaign asks for. Returns any doubt."""
        if self.axis.home:
            self.home()
        return "" if self.axis.home else self.zero_a_new_run()

    def route_to(self, place: float) -> list[float]:
        """Where `move_to` stops: short of the place first, if it must take up the backlash."""
        axis = self.axis
        forwards = self._approached is not None and axis.direction * (place - self._approached) >= 0
        return [place - axis.direction * axis.backlash, place] if axis.backlash and not forwards else [place]

    def move_to(self, place: float, meanwhile: Callable[[], None] = lambda: None) -> float:
        """Takes up the backlash, moves and settles. Returns the place read back."""
        self._require_allowed(place)
        for short in self.route_to(place)[:-1]:
            self.go(short)
        read = self.go(place, self.axis.settle_s, meanwhile)
        self._approached = place
        return read

    def go(self, place: float, settle_s: float = 0.0, meanwhile: Callable[[], None] = lambda: None) -> float:
        """Straight there, from whichever side. `meanwhile` is called once the axis is on its way."""
        axis = self.axis
        self.start(place, axis.speed_per_s)
        meanwhile()
        read = self._place(self.table.wait(settle_s))
        if abs(read - place) > axis.tolerance:
            raise InstrumentError(
                f"the {axis.noun} was sent to {axis.worded(place)} but reads {axis.worded(read)}; check its drive"
            )
        return read

    def start(self, place: float, speed_per_s: float) -> None:
        self._require_allowed(place)
        self._approached = None
        self.table.start(self._position(place), speed_per_s * abs(self.axis.gearing))

    def _place(self, position: float) -> float:
        return (position - self.axis.zero_position) / self.axis.gearing + self.zero

    def _position(self, place: float) -> float:
        return float((place - self.zero) * self.axis.gearing + self.axis.zero_position)

    def _require_allowed(self, place: float) -> None:
        axis = self.axis
        if not axis.allows(place):
            raise UnsafeError(
                f"the {axis.noun} would have to go to {axis.worded(place)}, which is outside {axis.key('limits')}"
            )
