"""Finds the table, or another axis, again when its controller may have restarted and lost its count.

A position is taken only from one of these, in this order: a count that has gone on unbroken; the one place where the
table can have been left; echoes that match stored sweeps; or the operator's reading of its scale.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from isarlab.acquisition._positioner import SAME_PLACE, Positioner
from isarlab.acquisition.campaign import Axis
from isarlab.core import Complex, Mask, Real, parse_quantity
from isarlab.drivers import PositionLostError, UnsafeError

# An echo matches if it is nearer to a stored sweep than this share of the way to that sweep's neighbour. The angle is
# then right to about that share of a step, and its phase gives the rest, down to this share or to the noise.
_MATCH_SHARE, _FINEST_SHARE = 0.3, 0.002
_MOST_TRIMS = 4
# A few points come back into phase after some degrees, by when each has moved half a wavelength in range. So the
# profile must be the stored one to within a shift of this many wavelengths.
_MOST_SHIFT = 1 / 6
# Each search that is cut short leaves the table a step or so farther from where it can be looked for.
_MOST_DOUBTS = 2
# Range cells that change by less than this in a step hold the room, which drifts by as much, and tell nothing.
_LEAST_CHANGE = 0.02
# From two poses ahead of the journal back to its last sweep but one, and half a step for the readings' error.
_MOST_STEPS_ON_A_GUESS = 3.5


@dataclass(frozen=True)
class LastKnown:
    """What the journal says of it. Places are in the axis's own unit.

    Attributes:
        zero: its place at a count of zero, as last confirmed.
        places: where it can have come to rest, the likeliest first. It may also have stopped between them.
        sweeps: the last two that were stored with the table at rest, as place and samples, the latest first; or fewer.
        doubts: how often since then the count has been broken, or a search begun.
    """

    zero: float
    places: tuple[float, ...]
    sweeps: tuple[tuple[float, Complex], ...] = ()
    doubts: int = 0


def find_table(
    positioner: Positioner,
    known: LastKnown,
    sweep: Callable[[], Complex],
    frequency_hz: Real,
    ask: Callable[[str], str] | None,
    note_doubt: Callable[[], None] = lambda: None,
) -> None:
    """Sets the positioner's zero, or raises UnsafeError. `note_doubt` is called before any move on a guess."""
    axis, positioner.zero = positioner.axis, known.zero
    try:
        read = positioner.read()
    except PositionLostError as error:
        raise UnsafeError(f"{error}, and then resume") from None
    if not positioner.table.forgets_position:
        return
    fresh = abs(read - positioner.fresh_place) < SAME_PLACE
    counting = not (known.doubts or fresh)
    low, high = min(known.places), max(known.places)
    slack = axis.backlash + axis.tolerance
    # Between stages the operator may well jog the table, which the count follows.
    may_be_jogged = not known.sweeps and known.zero == 0
    if counting and (may_be_jogged or low - slack <= read <= high + slack):
        return
    if fresh and low == high:
        positioner.zero += low - read
        return

    note_doubt()
    # The count itself can be a long way off, which is no guess to act on where limits are set.
    guesses = [read] if counting and axis.limits is None else []
    guesses += [place for place in known.places if _is_safe_guess(positioner, known, place)]
    for guess in guesses if _can_search(known) else ():
        positioner.zero = known.zero + guess - read
        if _echoes_agree(positioner, guess, known.sweeps, sweep, frequency_hz):
            return
    positioner.zero = known.zero + _from_the_operator(axis, known, ask) - read


def _can_search(known: LastKnown) -> bool:
    return len(known.sweeps) == 2 and known.doubts <= _MOST_DOUBTS


def _is_safe_guess(positioner: Positioner, known: LastKnown, guess: float) -> bool:
    """Whether going back to the stored sweeps is a short move inside the limits, wherever the table really is."""
    axis = positioner.axis
    if any(abs(guess - place) > _MOST_STEPS_ON_A_GUESS * abs(axis.step) for place, _ in known.sweeps):
        return False
    return all(
        axis.allows(truly + place - guess - axis.direction * axis.backlash)
        for truly in known.places
        for place, _ in known.sweeps
    )


def _echoes_agree(
    positioner: Positioner,
    guess: float,
    stored: tuple[tuple[float, Complex], ...],
    sweep: Callable[[], Complex],
    frequency_hz: Real,
) -> bool:
    """At both stored angles, since one alone can match by drift. If not, the table goes back to where it stood.

    A table that was stopped within a move stands a little off the guess, so the zero is trimmed by the echo's phase.
    """
    (last_place, last), (place_before, before) = ((place, _profiles(samples)) for place, samples in stored)
    changing = abs(last - before) > _LEAST_CHANGE * np.maximum(abs(last), abs(before))
    limit = _MATCH_SHARE * np.linalg.norm((last - before)[changing])
    for _ in range(_MOST_TRIMS):
        # In the run's own direction, so that the backlash is as it was.
        for place, expected in ((place_before, before), (last_place, last)):
            positioner.move_to(place)
            heard = _profiles(sweep())
            if not np.linalg.norm((heard - expected)[changing]) < limit:
                positioner.go(guess)
                return False
        heard = _without_drift(heard, last, changing)
        if not (beyond := _steps_beyond(heard, last, before, changing)):
            break
        positioner.zero += beyond * (last_place - place_before)
        guess += beyond * (last_place - place_before)
    shifted = _profiles(stored[0][1] * np.exp(4j * np.pi * _MOST_SHIFT * (frequency_hz / frequency_hz.mean() - 1)))
    misses = abs(heard - last) ** 2
    noise = np.median(misses) / np.log(2) * changing.sum()
    if misses[changing].sum() - noise < np.sum(abs(shifted - last)[changing] ** 2):
        return True
    positioner.go(guess)
    return False


def _without_drift(heard: Complex, last: Complex, changing: Mask) -> Complex:
    """The room's own echoes show how the cables have drifted, if they are strong enough."""
    still = last[~changing]
    if np.linalg.norm(still) < np.linalg.norm(last[changing]) / 3:
        return heard
    return heard * np.vdot(still, still) / np.vdot(still, heard[~changing])


def _steps_beyond(heard: Complex, last: Complex, before: Complex, changing: Mask) -> float:
    """How far past the last stored sweep the table stands; zero where that is lost in the noise."""
    slope = (1j * last * np.angle(last * before.conj()))[changing]
    size = float(np.linalg.norm(slope)) + 1e-30
    beyond = float(np.vdot(slope, (heard - last)[changing]).real) / size**2
    unexplained = float(np.linalg.norm((heard - last)[changing] - beyond * slope)) / size
    return beyond if max(_FINEST_SHARE, 2 * unexplained) < abs(beyond) < 2 * _MATCH_SHARE else 0.0


def _profiles(samples: Complex) -> Complex:
    """Through a window that keeps the leakage out of the target's cells."""
    return np.fft.ifft(samples * np.kaiser(samples.shape[-1], 9))


def _from_the_operator(axis: Axis, known: LastKnown, ask: Callable[[str], str] | None) -> float:
    what, unit = ("angle", "degrees") if axis.unit == "deg" else ("place", "millimetres")
    question = (
        f"The {axis.noun}'s position is lost. Type the {what} at which it stands, in {unit}, or press Enter to stop: "
    )
    try:
        place = parse_quantity(ask(question), f"{what}_{axis.unit}") if ask else math.nan
    except (EOFError, ValueError):
        place = math.nan
    if math.isnan(place):
        back = (
            f"{'turn' if axis.unit == 'deg' else 'move'} it back to {axis.worded(known.sweeps[0][0])} and resume, or "
            if _can_search(replace(known, doubts=known.doubts + 1))
            else ""
        )
        raise UnsafeError(
            f"the {axis.noun}'s position is lost; {back}resume at a keyboard and type its {what}; "
            "'home: true' prevents this in future"
        )
    return place
