"""A table that a person turns."""

from typing import ClassVar

from isarlab.core import parse_quantity
from isarlab.drivers._connection import Connection, UnsafeError


class Manual:
    counts_clockwise: ClassVar[bool] = False
    forgets_position: ClassVar[bool] = False
    poll_s: ClassVar[float] = float("inf")
    identity = "turned by hand"

    def __init__(self, connection: Connection) -> None:
        self._prompt = connection.prompt
        self._position = 0.0

    def position(self) -> float:
        return self._position

    def start(self, position: float, speed_per_s: float) -> None:
        self._position = position + 0.0  # Not "-0".

    def wait(self, settle_s: float) -> float:
        question = f"Turn the table to {self._position:g} deg, then press Enter, or type what its scale reads: "
        while True:
            try:
                answer = self._prompt(question).strip()
                self._position = parse_quantity(answer, "angle_deg") if answer else self._position
            except EOFError:
                raise UnsafeError("the manual table needs someone at the keyboard, and the input has ended") from None
            except ValueError:
                continue
            return self._position

    def home(self) -> None:
        """Its scale is its home."""

    def close(self) -> None:
        """There is nothing to stop."""
