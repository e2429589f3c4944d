"""A capture as motion compensation sees it, and the way back."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from isarlab.core import (
    Capture,
    Complex,
    InputError,
    Mask,
    Real,
    centre_offset_m,
    geometry_of,
    has_geometry,
    phasor,
    row_blocks,
    small_phasor,
    valid_samples,
    wavenumber,
)
from isarlab.processing._slow_time import slow_time
from isarlab.processing._spectrum import Spectrum, in_steps, power_of


@dataclass(frozen=True)
class Correction:
    """For each pulse of an aperture: the envelope's shift to take out, in cells, and the phase to add."""

    shift: Real
    phase_rad: Real

    @classmethod
    def none(cls, pulses: int) -> Self:
        return cls(np.zeros(pulses), np.zeros(pulses))


@dataclass(frozen=True)
class Aperture:
    """The valid pulses in order, referred to the centre and scaled to unit power.

    Attributes:
        samples: (channel, pulse, frequency).
        pulses: each one's index in the capture.
        times: each one's place along the aperture, in steps.
        band: each frequency's place, in steps.
    """

    samples: Complex
    pulses: np.ndarray
    times: Real
    band: Real

    @classmethod
    def of(cls, capture: Capture) -> Self:
        samples, pulses = valid_samples(capture), np.flatnonzero(capture.valid)
        along = geometry_of(capture).aspect_rad() if has_geometry(capture) else slow_time(capture)[pulses]
        if np.ptp(along) == 0:
            raise InputError("focusing compares pulses at different times or angles, and this capture has only one")
        order = np.argsort(along, kind="stable")
        # Invalid pulses still show the step, which the valid ones alone may not.
        times = in_steps(along)[order] if has_geometry(capture) else in_steps(slow_time(capture))[pulses[order]]
        if np.ptp(times) > 100 * capture.valid.size:
            raise InputError("the aperture has gaps that dwarf its pulses; focus each burst on its own")
        in_order = pulses.size == capture.valid.size and (np.diff(order) > 0).all()
        samples = samples if in_order else samples[:, pulses[order]]
        peak = max(abs(samples.real).max(), abs(samples.imag).max())
        if peak == 0:
            raise InputError("every valid sample is zero, so there is nothing to focus")
        samples = (samples * (1 / peak)).astype(np.complex64, copy=False)
        samples *= np.float32(np.mean(power_of(samples)) ** -0.5)
        if (offset_m := centre_offset_m(capture)[pulses[order]]).any():
            samples *= phasor(np.outer(offset_m, wavenumber(capture.frequency_hz)))
        return cls(samples, pulses[order], times - times[0], in_steps(capture.frequency_hz))

    @property
    def cells(self) -> int:
        return int(np.rint(self.band.max())) + 1

    @property
    def turns_per_cell(self) -> Real:
        """(frequency): the phase that a shift of one cell gives, about the middle of the band."""
        return (self.band - self.band.max() / 2) / self.cells

    def cell_m(self, wavenumbers: Real) -> float:
        return float(2 * np.pi * np.ptp(self.turns_per_cell) / np.ptp(wavenumbers)) if self.cells > 1 else 0.0

    def keeping(self, kept: Mask) -> Self:
        if kept.all():
            return self
        times = self.times[kept]
        return replace(self, samples=self.samples[:, kept], pulses=self.pulses[kept], times=times - times[0])

    def corrected(self, correction: Correction) -> Complex:
        if not correction.shift.any():
            return self.samples * phasor(correction.phase_rad)[:, None]
        result = np.empty_like(self.samples)
        slope = (2 * np.pi * self.turns_per_cell).astype(np.float32)
        shift, phase = correction.shift.astype(np.float32), (correction.phase_rad % (2 * np.pi)).astype(np.float32)
        for rows in row_blocks(*result.shape[1:]):
            ramp = small_phasor(shift[rows, None] * slope + phase[rows, None])
            np.multiply(self.samples[:, rows], ramp, out=result[:, rows])
        return result

    def range_cells(self, shift: Real, padding: float = 1) -> Complex:
        """(cell, pulse), with the cells of all channels one after another."""
        profiles = Spectrum(self.band, padding)(self.corrected(Correction(shift, 0 * shift)))
        return np.ascontiguousarray(profiles.transpose(0, 2, 1)).reshape(-1, shift.size)


def apply_correction(capture: Capture, aperture: Aperture, correction: Correction) -> Capture:
    """Changes phases only. Pulses that the aperture has dropped become invalid."""
    wavenumbers = wavenumber(capture.frequency_hz)
    index, order = np.arange(capture.valid.size), np.argsort(aperture.pulses)
    range_m = np.interp(index, aperture.pulses[order], aperture.cell_m(wavenumbers) * correction.shift[order])
    phase_rad = np.zeros(index.size)
    phase_rad[aperture.pulses] = correction.phase_rad
    samples = capture.samples.copy()
    from_middle = wavenumbers - (wavenumbers.min() + wavenumbers.max()) / 2
    with np.errstate(invalid="ignore"):  # Invalid pulses may hold infinities.
        for rows in row_blocks(*samples.shape[1:]):
            samples[:, rows] *= phasor(np.outer(range_m[rows], from_middle) + phase_rad[rows, None])
    samples.flags.writeable = False
    phase_deg = np.degrees(phase_rad) + (0 if capture.phase_correction_deg is None else capture.phase_correction_deg)
    return replace(
        capture,
        samples=samples,
        valid=np.isin(index, aperture.pulses),
        range_correction_m=range_m + (0 if capture.range_correction_m is None else capture.range_correction_m),
        phase_correction_deg=(phase_deg + 180) % 360 - 180,
    )
