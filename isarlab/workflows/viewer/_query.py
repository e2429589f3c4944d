"""A request's arguments, checked as they are read."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from isarlab.core import InputError, require_choice


class Query:
    def __init__(self, fields: Mapping[str, str]) -> None:
        self._fields = fields

    def choice(self, name: str, choices: Sequence[str]) -> str:
        """By default the first."""
        chosen = self._fields.get(name, choices[0])
        require_choice(name, chosen, choices)
        return chosen

    def index(self, name: str, count: int) -> int:
        return int(self.choice(name, [str(index) for index in range(count)]))

    def numbers(self, name: str, count: int) -> Any:
        """A tuple of so many, or None."""
        if name not in self._fields:
            return None
        try:
            numbers = tuple(map(float, self._fields[name].split(",")))
        except ValueError:
            numbers = ()
        if len(numbers) != count or not all(map(math.isfinite, numbers)):
            raise InputError(f"{name} must be {count} numbers")
        return numbers
