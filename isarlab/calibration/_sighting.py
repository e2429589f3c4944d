"""A standard's sweeps less the room, as the bench was when the target's background was measured."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isarlab.calibration._background import raw_sweeps, room_for
from isarlab.calibration._band import Band
from isarlab.calibration._drift import fit_drift, lent_to_the_rest, nearer_than_target
from isarlab.calibration._echoes import Echo, Echoes, few_of
from isarlab.calibration._reference import Placing, echoes_for, reference_among, reference_in_the_room_m
from isarlab.core import Capture, Complex


@dataclass(frozen=True)
class Rooms:
    """The target's background, the standards' own if they have one, and whether drift is fitted against them."""

    of_target: Capture | None
    own: Capture | None
    drift: bool

    @property
    def empty(self) -> Capture | None:
        return self.own or self.of_target

    def in_channel(self, name: str) -> "Rooms":
        of_target, own = (one and one.select_channel(name) for one in (self.of_target, self.own))
        return Rooms(of_target, own, self.drift)


@dataclass(frozen=True)
class Sighting:
    """In one channel: the standard less the room, and the room."""

    change: Complex
    room: Complex
    echoes: Echoes
    echo: Echo | None

    def peak_m(self, band: Band, placing: Placing) -> float:
        """Finer than the echo's own range, and some echo's even where none looks new."""
        if self.echo is None:
            return band.peak_m(self.change, placing.echo_m + 0.45 * band.period_m)
        return band.peak_m(self.change, self.echo.range_m, band.cell_m)


def sighting(reference: Capture, rooms: Rooms, channel: str, band: Band, placing: Placing) -> Sighting:
    first = first_look(reference, rooms, channel, band, placing)
    centre_m = first.range_m + placing.front_m if first else None
    (change,), (room,) = less_the_room(
        reference.select_channel(channel), rooms.in_channel(channel), [centre_m], band, placing.range_m
    )
    if rooms.empty is None:
        assert first is not None
        return Sighting(change, room, Echoes([first], []), first)
    echoes = echoes_for(change, room, band, placing)
    return Sighting(change, room, echoes, reference_among(echoes, band, placing))


def first_look(reference: Capture, rooms: Rooms, channel: str, band: Band, placing: Placing) -> Echo | None:
    """With the drift still in. It says where the echoes that drift may be fitted on end."""
    reference = reference.select_channel(channel)
    sweeps = raw_sweeps(reference)[0]
    if rooms.empty is None:
        sweep = sweeps.mean(axis=0)
        return Echo(reference_in_the_room_m(sweep, band, placing), float(np.median(abs(sweep))), 0.0)
    empty = room_for(reference, rooms.empty.select_channel(channel), None, [None])[0]
    return reference_among(echoes_for(few_of(sweeps - empty), few_of(empty), band, placing), band, placing)


def less_the_room(
    reference: Capture, rooms: Rooms, centres_m: Sequence[float | None], band: Band, range_m: float | None
) -> tuple[Complex, Complex]:
    """(channel, frequency) twice: the change, and the room. `centres_m` is where each channel has the mount."""
    sweeps = raw_sweeps(reference)
    if rooms.empty is None:
        return sweeps.mean(axis=1), 0 * sweeps[:, 0]
    if not rooms.drift or None in centres_m:
        empties = room_for(reference, rooms.empty, None, [None] * len(sweeps))
        return (sweeps - empties).mean(axis=1), empties.mean(axis=1)
    spans_m = [nearer_than_target(centre_m or 0.0, range_m, band) for centre_m in centres_m]

    def undone(channels: Complex, drifted: Complex, against: Complex) -> Complex:
        fits = [fit_drift(one, room, band, span_m) for one, room, span_m in zip(drifted, against, spans_m, strict=True)]
        pairs = zip(channels, lent_to_the_rest(fits), strict=True)
        return np.stack([fit.undone(channel, band) if fit else channel for channel, fit in pairs])

    empties = room_for(reference, rooms.empty, band, spans_m)
    sweeps = undone(sweeps, sweeps, empties[:, 0])
    both = np.stack([(sweeps - empties).mean(axis=1), empties.mean(axis=1)], axis=1)
    if rooms.own and rooms.of_target:
        both = undone(both, empties[:, [0, 0]], raw_sweeps(rooms.of_target)[:, 0])
    return both[:, 0], both[:, 1]
