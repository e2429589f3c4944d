"""What the runner asks of a turntable, or of any other axis."""

from typing import ClassVar, Protocol


class Turntable(Protocol):
    """Made from a `Connection`, which connects and identifies without moving.

    Positions are in the controller's own units. Gearing, sense, limits and backlash are dealt with for it.

    It may also have:
        restarted: true if opening it has restarted the controller, which now counts from where the table stands.
        fresh_position: what it reads just after a restart, if that is not zero.
        resolution: the least move that it can make and read.
        reports_while_moving: false if it cannot turn continuously for that reason.
        keep_within(low, high, in_one_move): told the positions that a run needs. It raises UnsafeError if it cannot.
        on_axis(connection): another axis on the same link, as a Turntable. Closing the first stops and closes all.
        require_homing(): raises UnsafeError if `home` would.
    """

    identity: str
    counts_clockwise: ClassVar[bool]
    """Whether such a table's position usually grows clockwise, seen from above."""
    forgets_position: ClassVar[bool]
    """Whether the controller counts from zero after a restart."""
    poll_s: ClassVar[float]
    """The least time between readings of the position during a move."""

    def position(self) -> float: ...

    def start(self, position: float, speed_per_s: float) -> None:
        """Begins a move, at that speed if the controller can set one."""

    def wait(self, settle_s: float) -> float:
        """Returns the position read back, once the move has ended and the table has then stood for `settle_s`."""

    def home(self) -> None: ...

    def close(self) -> None:
        """Stops any motion, if the controller can still be reached."""
