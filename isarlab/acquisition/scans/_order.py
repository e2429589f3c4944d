"""The order in which the poses of several axes are visited, chosen for the least time on the move."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from isarlab.acquisition.campaign import Axis
from isarlab.core import Real

# Guesses, since no campaign states them: in each unit per second squared; and to walk in, set a scale and leave.
_ACCELERATION, _BY_HAND_S = {"deg": 20.0, "mm": 100.0}, 30.0


@dataclass(frozen=True)
class Order:
    """Attributes:
    axes: the outermost first. The last is run from end to end, which is a line, for each pose of the others.
    to_and_fro: for each, whether every other pass runs backwards, or else it returns to its start.
    """

    axes: tuple[Axis, ...]
    to_and_fro: tuple[bool, ...]

    def places(self) -> dict[str, Real]:
        """By the axis's name, for each pose."""
        inner = math.prod(axis.places.size for axis in self.axes)
        rows, columns = np.arange(inner), {}
        for axis, to_and_fro in zip(self.axes, self.to_and_fro, strict=True):
            inner //= axis.places.size
            passes, steps = np.divmod(rows // inner, axis.places.size)
            columns[axis.name] = axis.places[np.where(to_and_fro & (passes % 2 == 1), -1 - steps, steps)]
        return columns

    def readings(self) -> dict[str, Real]:
        """The same as a capture holds it."""
        places = self.places()
        return {axis.reading: places[axis.name] / axis.per_reading for axis in self.axes}

    @property
    def moving_s(self) -> float:
        total_s, passes = 0.0, 1
        for axis, to_and_fro in zip(self.axes, self.to_and_fro, strict=True):
            total_s += _passes_s(axis, passes, to_and_fro)
            passes *= axis.places.size
        return total_s

    def __str__(self) -> str:
        ways = zip(self.axes, self.to_and_fro, strict=True)
        return ", for each ".join([axis.name + " (to and fro)" * to_and_fro for axis, to_and_fro in ways][::-1])


def quickest_order(axes: Sequence[Axis]) -> Order:
    """Of orders that are as quick, that with the first axis innermost."""
    standing = [axis for axis in axes if axis.places.size == 1]
    orders = []
    for moving in permutations(axis for axis in axes[::-1] if axis.places.size > 1):
        passes, ways = 1, []
        for axis in moving:
            ways.append(_passes_s(axis, passes, True) < _passes_s(axis, passes, False) - 1e-9)
            passes *= axis.places.size
        orders.append(Order((*standing, *moving), (*[False] * len(standing), *ways)))
    return min(orders, key=lambda order: round(order.moving_s, 6))


def move_s(axis: Axis, distance: float) -> float:
    if axis.instrument.driver == "manual":
        return _BY_HAND_S * (distance != 0)
    acceleration = _ACCELERATION[axis.unit]
    top = min(axis.speed_per_s, math.sqrt(abs(distance) * acceleration))
    return abs(distance) / top + top / acceleration if top else 0.0


def _passes_s(axis: Axis, passes: int, to_and_fro: bool) -> float:
    def back_s(distance: float) -> float:
        return move_s(axis, distance + axis.backlash) + move_s(axis, axis.backlash) + axis.settle_s

    steps, step = axis.places.size - 1, abs(axis.step)
    forwards_s = steps * (move_s(axis, step) + axis.settle_s)
    if to_and_fro:
        return (passes - passes // 2) * forwards_s + passes // 2 * steps * back_s(step)
    return passes * forwards_s + (passes - 1) * back_s(steps * step)
