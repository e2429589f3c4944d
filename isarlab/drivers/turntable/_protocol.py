"""What the runner asks of a turntable."""

from typing import Protocol


class Turntable(Protocol):
    """Positions are in the controller's own units; the campaign's gearing turns them into degrees."""

    identity: str

    def move_to(self, position: float, speed_per_s: float, settle_s: float) -> float:
        """Returns the position read back, once the table has arrived and then stood still for `settle_s`."""

    def close(self) -> None:
        """Stops any motion, if the controller can still be reached."""
