"""The four channels of the sphere and of each polarimetric standard, after the background and the gate.

A standard is all but silent in some channels. So each channel's range is found where its echo is strongest, and every
standard is then gated alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isarlab.calibration._band import Band, Gate
from isarlab.calibration._echoes import Echo, Echoes
from isarlab.calibration._reference import RIPPLE_REACH_M, Placing, clear_of_m, echoes_for, judge_place
from isarlab.calibration._shadows import shadows_beside, without_shadows
from isarlab.calibration._sighting import Rooms, Sighting, first_look, less_the_room
from isarlab.calibration._whitt import UnusableStandardError
from isarlab.core import LINEAR, Capture, Complex, InputError, Mask, PolarStandard, Real, warn

_LEAST_SNR_DB, _GOOD_SNR_DB = 20.0, 35.0
# A gate and its two skirts must leave this many cells out, or it would only spoil the ends of the band.
_SKIRTS_CELLS = 16


@dataclass(frozen=True)
class PolarEchoes:
    """Attributes:
    values: (frequency, standard, channel), with the sphere first, and over its own amplitude.
    noise: its power, likewise.
    centres_m: (channel), the range of the mount in the raw sweeps.
    trusted: (frequency).
    of_sphere: the two channels in which the sphere is strong, by name.
    """

    values: Complex
    noise: Real
    centres_m: Real
    trusted: Mask
    of_sphere: dict[str, Sighting]


def polar_echoes(
    captures: Sequence[Capture],
    standards: Sequence[PolarStandard],
    rooms: Rooms,
    amplitude: Complex,
    band: Band,
    placing: Placing,
) -> PolarEchoes:
    """`captures` are the sphere's and then the standards', with their channels as in LINEAR."""
    placings = [placing, *[Placing(placing.range_m, 0.0)] * len(standards)]
    looks = [
        [first_look(capture, rooms, name, band, its) for name in LINEAR]
        for capture, its in zip(captures, placings, strict=True)
    ]
    sizes = np.array([[look.change if look else 0.0 for look in row] for row in looks])
    centres_m = _centres_m(looks, sizes, standards, placing.front_m)
    places_m = np.array([centres_m - its.front_m for its in placings])

    changes, empties = zip(
        *(less_the_room(capture, rooms, centres_m.tolist(), band, placing.range_m) for capture in captures), strict=True
    )
    echoes = [
        [echoes_for(change, empty, band, placing) for change, empty in zip(*pair, strict=True)]
        for pair in zip(changes, empties, strict=True)
    ]
    values, clear_m = np.array(changes, complex), [RIPPLE_REACH_M]
    for index, channel in np.ndindex(sizes.shape):
        place_m = float(places_m[index, channel])
        shadows = shadows_beside(echoes[index][channel], [place_m], sizes[index].max(), band)
        values[index, channel] = without_shadows(values[index, channel], shadows, band, kept_m=[place_m])
        clear_m += clear_of_m(shadows, place_m, band)
    noise = np.array([[band.noise_power(sweep[None]) for sweep in row] for row in values])
    values[0] /= amplitude

    trusted = np.ones(band.frequency_hz.size, bool)
    if _is_worth_gating(echoes, centres_m, min(clear_m), band):
        for channel, centre_m in enumerate(centres_m):
            gate = Gate(band, centre_m - min(clear_m), centre_m + min(clear_m))
            values[:, channel], trusted = gate.apply(values[:, channel]), trusted & gate.trusted
            noise[:, channel] *= gate.noise_share
    values, powers = values.transpose(2, 0, 1), np.repeat(noise[None], amplitude.size, axis=0)
    powers[:, 0] /= abs(amplitude[:, None]) ** 2

    for index, standard in enumerate(standards, 1):
        _judge_strength(values[:, index], powers[:, index], standard, index - 1)
        strongest = int(sizes[index].argmax())
        if found := _nearest(echoes[index][strongest], places_m[index, strongest], band):
            try:
                judge_place(
                    found, echoes[index][strongest], band, placings[index], f"{LINEAR[strongest]} of the {standard}"
                )
            except InputError as error:
                raise UnusableStandardError(f"the {standard}: {error}", index - 1) from None
    strong = (0, 3) if sizes[0, 0] + sizes[0, 3] >= sizes[0, 1] + sizes[0, 2] else (1, 2)
    of_sphere = {
        LINEAR[c]: Sighting(
            changes[0][c], empties[0][c], echoes[0][c], looks[0][c] and _nearest(echoes[0][c], places_m[0, c], band)
        )
        for c in strong
    }
    return PolarEchoes(values, powers, centres_m, trusted, of_sphere)


def _centres_m(looks: list[list[Echo | None]], sizes: Real, standards: Sequence[PolarStandard], front_m: float) -> Real:
    if not sizes[0].any():
        raise InputError("the reference is weak: no new echo stands out; was it in place? Use a larger one")
    for index, standard in enumerate(standards):
        if not sizes[1 + index].any():
            raise UnusableStandardError(f"the {standard} is weak: no new echo stands out; was it in place?", index)
    centres_m = []
    for channel, strongest in enumerate(sizes.argmax(axis=0)):
        if (look := looks[strongest][channel]) is None:
            raise InputError(
                f"no standard has an echo in {LINEAR[channel]}, so the scattering matrix cannot be fixed; check that "
                f"channel's cables, and {'that one was turned' if standards else 'add two tilted wires'}"
            )
        centres_m.append(look.range_m + front_m * (strongest == 0))
    return np.array(centres_m)


def _nearest(echoes: Echoes, place_m: float, band: Band) -> Echo | None:
    return next(
        (echo for echo in echoes.of_change if abs(band.apart_m(echo.range_m, place_m)) < RIPPLE_REACH_M / 2), None
    )


def _is_worth_gating(echoes: list[list[Echoes]], centres_m: Real, half_m: float, band: Band) -> bool:
    return 2 * half_m + _SKIRTS_CELLS * band.cell_m < band.period_m or any(
        abs(band.apart_m(echo.range_m, centre_m)) > half_m
        for row in echoes
        for its, centre_m in zip(row, centres_m, strict=True)
        for echo in its.of_change
    )


def _judge_strength(values: Complex, noise: Real, standard: PolarStandard, index: int) -> None:
    snr_db = 10 * np.log10(np.median((abs(values) ** 2).sum(axis=1) / (noise.mean(axis=1) + 1e-300)) + 1e-30)
    weak = f"the {standard} is weak: {snr_db:.0f} dB above the noise"
    if snr_db < _LEAST_SNR_DB:
        raise UnusableStandardError(
            f"{weak}, where {_LEAST_SNR_DB:.0f} are needed; use a longer one, or average more", index
        )
    if snr_db < _GOOD_SNR_DB:
        warn(f"{weak}, which limits the isolation; a longer one or more averaging would raise it")
