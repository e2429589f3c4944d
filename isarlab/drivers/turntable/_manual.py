"""A table that a person turns, or another axis that they set."""

from typing import ClassVar

from isarlab.core import parse_quantity
from isarlab.drivers._connection import Connection, UnsafeError


class Manual:
    counts_clockwise: ClassVar[bool] = False
    forgets_position: ClassVar[bool] = False
    poll_s: ClassVar[float] = float("inf")
    identity = "turned by hand"

    def __init__(self, connection: Connection) -> None:
        self._prompt, self._unit, self._moves = connection.prompt, connection.unit, connection.moves
        self._position = 0.0

    def position(self) -> float:
        return self._position

    def start(self, position: float, speed_per_s: float) -> None:
        self._position = position + 0.0  # Not "-0".

    def wait(self, settle_s: float) -> float:
        verb = "Turn" if self._unit == "deg" else "Move"
        order = f"{verb} the {self._moves} to {round(self._position, 6):g} {self._unit}"
        question = f"{order}, then press Enter, or type what its scale reads: "
        while True:
            try:
                answer = self._prompt(question).strip()
                self._position = parse_quantity(answer, f"reading_{self._unit}") if answer else self._position
            except EOFError:
                raise UnsafeError(
                    f"the manual {self._moves} needs someone at the keyboard, and the input has ended"
                ) from None
            except ValueError:
                continue
            return self._position

    def home(self) -> None:
        """Its scale is its home."""

    def close(self) -> None:
        """There is nothing to stop."""
