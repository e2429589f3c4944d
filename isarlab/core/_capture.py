"""The one value that every radar and every file reduces to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core._arrays import Complex, Mask, Real, finite_real, frozen, frozen_complex, numeric
from isarlab.core._drawable import Drawable
from isarlab.core._error_budget import CalibrationErrors
from isarlab.core._errors import InputError, require_choice
from isarlab.core._frozen import deeply_frozen
from isarlab.core._interchange import capture_to_networks, capture_to_xarray, fields_of_networks
from isarlab.core._provenance import Provenance
from isarlab.core._track import Track

ARRAY_NAMES = (
    "samples",
    "frequency_hz",
    "time_s",
    "dwell_s",
    "angle_deg",
    "elevation_deg",
    "range_m",
    "antenna_m",
    "receiver_m",
    "aim_m",
    "reference_range_m",
    "valid",
    "range_correction_m",
    "phase_correction_deg",
    "even_time",
)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Capture(Drawable):
    """Echoes against channel, pulse and frequency, with what is known of the geometry. Immutable.

    A point of amplitude a gives the sample a exp(-j 4 pi f (d - reference_range_m) / c), where d is half the
    two-way path. `dataclasses.replace` makes a changed copy.

    Attributes:
        samples: (channel, pulse, frequency), complex. The channel axis may be left out when it is given.
        frequency_hz: (frequency), in the order swept.
        time_s: (pulse), the start of each sweep, from `epoch_utc`.
        dwell_s: time between frequency steps, for a target that moves during a sweep.
        angle_deg: (pulse), the turntable's angle, counter-clockwise from above; any order and spacing.
        elevation_deg: (pulse), the antenna's angle above the table. None means level with it.
        range_m: scalar or (pulse), antenna to centre. None means far field.
        antenna_m: (pulse, 3), positions in the target frame, instead of angle and range.
        receiver_m: (pulse, 3), the second antenna of a bistatic radar.
        aim_m: (pulse, 3), beside `antenna_m`: a place on the antennas' axes. None means the centre.
        readings: by name, such as 'height_m', what each axis of a scan read at each pulse.
        reference_range_m: scalar or (pulse), the range of zero phase. None means the centre; 0 a raw VNA sweep.
        valid: (pulse), false for a missing or rejected pulse, whose samples are never used.
        range_correction_m: (pulse), the shift that focusing took out of the envelope.
        phase_correction_deg: (pulse), the phase that focusing added at the middle of the band.
        even_time: (pulse), where focusing has found an uneven turn: the time, or the pulse's number, at which an even
            turn would have reached each pulse's angle. Doppler is then taken against it.
        scale: 'uncalibrated'; 'relative'; or 'sqrt(m2)', where a point's squared amplitude is its RCS.
        trusted_hz: (2), the part of the band that gating has left trustworthy. None means all.
        noise_floor_db: of one calibrated sample, in dBsm if the scale is absolute. None if unknown.
        errors: what calibration knows of its own errors. None if unknown.
        beamwidth_deg: each antenna's one-way half-power width. None means even over the target.
        antenna_gain: (row, 2), instead: degrees off the antenna's axis, and its one-way gain there in dB.
        from_sweep_files: whether it was read from an instrument's own files, which do not say where zero phase is.
        angles_estimated: whether `angle_deg` comes from the echoes, which cannot tell the sense of rotation.
        magnitude_only: whether the phase is unknown, as in a table of RCS. Only `rcs` takes such a capture.
        track: where a tracker saw the target.
        channels: a name for each channel.
        epoch_utc: ISO 8601 time at which `time_s` is zero.
        provenance: campaign file, instruments and the steps applied.
    """

    samples: Complex
    frequency_hz: Real
    time_s: Real | None
    dwell_s: float | None
    angle_deg: Real | None
    elevation_deg: Real | None
    range_m: Real | None
    antenna_m: Real | None
    receiver_m: Real | None
    aim_m: Real | None
    readings: Mapping[str, Real]
    reference_range_m: Real | None
    valid: Mask
    range_correction_m: Real | None
    phase_correction_deg: Real | None
    even_time: Real | None
    scale: str
    trusted_hz: Real | None
    noise_floor_db: float | None
    errors: CalibrationErrors | None
    beamwidth_deg: float | None
    antenna_gain: Real | None
    from_sweep_files: bool
    angles_estimated: bool
    magnitude_only: bool
    track: Track | None
    channels: tuple[str, ...]
    epoch_utc: str | None
    provenance: Provenance

    def __init__(
        self,
        samples: ArrayLike,
        frequency_hz: ArrayLike,
        *,
        time_s: ArrayLike | None = None,
        dwell_s: float | None = None,
        angle_deg: ArrayLike | None = None,
        elevation_deg: ArrayLike | None = None,
        range_m: ArrayLike | None = None,
        antenna_m: ArrayLike | None = None,
        receiver_m: ArrayLike | None = None,
        aim_m: ArrayLike | None = None,
        readings: Mapping[str, ArrayLike] | None = None,
        reference_range_m: ArrayLike | None = None,
        valid: ArrayLike | None = None,
        range_correction_m: ArrayLike | None = None,
        phase_correction_deg: ArrayLike | None = None,
        even_time: ArrayLike | None = None,
        scale: str = "uncalibrated",
        trusted_hz: ArrayLike | None = None,
        noise_floor_db: float | None = None,
        errors: CalibrationErrors | None = None,
        beamwidth_deg: float | None = None,
        antenna_gain: ArrayLike | None = None,
        from_sweep_files: bool = False,
        angles_estimated: bool = False,
        magnitude_only: bool = False,
        track: Track | None = None,
        channels: Sequence[str] | None = None,
        epoch_utc: str | None = None,
        provenance: Provenance | None = None,
    ) -> None:
        require_choice("scale", scale, ("uncalibrated", "relative", "sqrt(m2)"))
        cube = _sample_cube(samples)
        channel_count, pulses, frequencies = cube.shape
        vars(self).update(
            samples=cube,
            frequency_hz=_frequency_axis(frequency_hz, pulses, frequencies),
            time_s=_shaped("time_s", time_s, (pulses,)),
            dwell_s=_dwell(dwell_s),
            angle_deg=_shaped("angle_deg", angle_deg, (pulses,)),
            elevation_deg=_elevation(elevation_deg, pulses),
            range_m=_shaped("range_m", range_m, (pulses,), ()),
            antenna_m=_shaped("antenna_m", antenna_m, (pulses, 3)),
            receiver_m=_shaped("receiver_m", receiver_m, (pulses, 3)),
            aim_m=_shaped("aim_m", aim_m, (pulses, 3)),
            readings=deeply_frozen(
                {name: _shaped(name, values, (pulses,)) for name, values in (readings or {}).items()}
            ),
            reference_range_m=_shaped("reference_range_m", reference_range_m, (pulses,), ()),
            valid=_validity(valid, pulses),
            range_correction_m=_shaped("range_correction_m", range_correction_m, (pulses,)),
            phase_correction_deg=_shaped("phase_correction_deg", phase_correction_deg, (pulses,)),
            even_time=_shaped("even_time", even_time, (pulses,)),
            scale=scale,
            trusted_hz=_shaped("trusted_hz", trusted_hz, (2,)),
            noise_floor_db=None if noise_floor_db is None else float(noise_floor_db),
            errors=errors,
            beamwidth_deg=_beamwidth(beamwidth_deg),
            antenna_gain=_gain_table(antenna_gain),
            from_sweep_files=bool(from_sweep_files),
            angles_estimated=bool(angles_estimated),
            magnitude_only=bool(magnitude_only),
            track=track,
            channels=channel_names(channels, channel_count),
            epoch_utc=epoch_utc,
            provenance=provenance or Provenance(),
        )
        self._check_geometry()
        self._check_finite()

    def __repr__(self) -> str:
        _, pulses, frequencies = self.samples.shape
        return f"<Capture of {', '.join(self.channels)}: {pulses} pulses x {frequencies} frequencies>"

    def select_channel(self, name: str) -> Self:
        """This capture with the named channel alone."""
        name = self.channels[channel_index(self.channels, name)]
        return replace(
            self,
            samples=self.samples[self.channels.index(name)],
            channels=(name,),
            provenance=self.provenance.after("select channel", channel=name),
        )

    def rename_channels(self, **old_names: str) -> Self:
        """This capture with these channels alone, under new names, as in `rename_channels(HH="S31", VV="S42")`."""
        rows = [channel_index(self.channels, name) for name in old_names.values()]
        if len(set(rows)) < max(len(rows), 1):
            raise InputError(f"give each new name a channel of its own, from {', '.join(self.channels)}")
        provenance = self.provenance.after("rename channels", renamed=old_names)
        return replace(self, samples=self.samples[rows], channels=tuple(old_names), provenance=provenance)

    def to_xarray(self) -> Any:
        """The samples as an xarray.DataArray of (channel, pulse, frequency_hz), with the geometry as coordinates."""
        return capture_to_xarray(self)

    def to_networks(self) -> list[Any]:
        """A scikit-rf Network for each valid pulse, with its pose in `params`.

        S-parameters keep their places, and other channels fill the matrix row by row. The rest of it is zero.
        """
        return capture_to_networks(self)

    @classmethod
    def from_networks(cls, networks: Any, **fields: Any) -> Self:
        """A capture with a pulse for each scikit-rf Network, and a channel for each S-parameter.

        Args:
            networks: a Network, or a list or a NetworkSet of them.
            fields: the capture's other arguments, such as `angle_deg`. Raw sweeps with a `range_m` also need
                `reference_range_m=0`.
        """
        fields.setdefault("provenance", Provenance().after("import"))
        return cls(**(fields_of_networks(networks) | fields))

    def _check_geometry(self) -> None:
        if self.elevation_deg is not None and self.angle_deg is None:
            raise InputError("elevation_deg needs angle_deg; with antenna_m, the height is in the positions")
        if self.antenna_m is not None and (self.angle_deg is not None or self.range_m is not None):
            raise InputError("antenna_m replaces angle_deg and range_m; give the positions or the angles, not both")
        if self.beamwidth_deg is not None and self.antenna_gain is not None:
            raise InputError("give the antennas a beamwidth or a table of gain, not both")
        if self.receiver_m is not None and self.antenna_m is None:
            raise InputError("receiver_m needs antenna_m, the transmitter's positions")
        if self.aim_m is not None and self.antenna_m is None:
            raise InputError("aim_m needs antenna_m, the antenna's positions")
        if self.range_m is not None and (self.range_m <= 0).any():
            raise InputError("range_m must be above zero; leave it out for the far field")
        for name, positions in (("antenna_m", self.antenna_m), ("receiver_m", self.receiver_m)):
            # A rail or a scanner may pass through the origin. Two pulses in a row there are positions never filled in.
            at_origin: Any = np.zeros(1, bool) if positions is None else ~positions[self.valid].any(axis=1)
            if at_origin.size and (at_origin.all() or (at_origin[1:] & at_origin[:-1]).any()):
                raise InputError(f"{name} holds (0, 0, 0), but the origin is the target's centre; shift the positions")

    def _check_finite(self) -> None:
        spoilt = np.flatnonzero(~np.isfinite(self.samples).all(axis=(0, 2)) & self.valid)
        if spoilt.size:
            raise InputError(
                f"samples holds NaN or infinity in {spoilt.size} of {self.valid.size} pulses, first in pulse "
                f"{spoilt[0]} (counting from 0); mend them, or set valid to false for those pulses"
            )


def valid_samples(capture: Capture) -> Complex:
    """The samples with invalid pulses set to zero. Raises if no pulse is left."""
    if not capture.valid.any():
        raise InputError("no pulse of this capture is valid, so there is nothing to work on")
    if capture.valid.all():
        return capture.samples
    return np.where(capture.valid[:, None], capture.samples, 0)


def require_phase(capture: Capture) -> None:
    if capture.magnitude_only:
        raise InputError("this capture holds levels with no phase, so it has no range or image; only rcs takes it")


def is_raw_import(capture: Capture) -> bool:
    """Whether it is an instrument's own files, not yet calibrated."""
    return capture.from_sweep_files and capture.scale == "uncalibrated"


def with_pulses(capture: Capture, pulses: slice | np.ndarray) -> Capture:
    names = [name for name in ARRAY_NAMES[2:] if np.ndim(getattr(capture, name))]
    return replace(
        capture,
        samples=capture.samples[:, pulses],
        readings={name: values[pulses] for name, values in capture.readings.items()},
        **{name: getattr(capture, name)[pulses] for name in names},
    )


def channel_index(channels: Sequence[str], name: str) -> int:
    """Upper and lower case are alike, unless two channels differ only in that."""
    alike = [channel for channel in channels if channel.lower() == name.lower()]
    name = alike[0] if len(alike) == 1 else name
    require_choice("channel", name, channels)
    return channels.index(name)


def channel_names(channels: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if channels is None:
        return tuple(f"ch{number}" for number in range(1, count + 1))
    names = (channels,) if isinstance(channels, str) else tuple(str(name) for name in channels)
    if len(names) != count or len(set(names)) != count:
        raise InputError(f"channels must hold one distinct name for each of the {count} channels, not {list(names)}")
    return names


def _sample_cube(samples: ArrayLike) -> Complex:
    array = numeric("samples", samples)
    if array.ndim not in (2, 3) or array.size == 0:
        raise InputError(
            f"samples has shape {array.shape}; it must be (channel, pulse, frequency) or (pulse, frequency), not empty"
        )
    return frozen_complex(array[None] if array.ndim == 2 else array)


def _frequency_axis(frequency_hz: ArrayLike, pulses: int, frequencies: int) -> Real:
    axis = finite_real("frequency_hz", frequency_hz)
    if axis.shape != (frequencies,):
        mend = "transpose samples to (pulse, frequency)" if axis.shape == (pulses,) else "give one for each column"
        raise InputError(
            f"frequency_hz has shape {axis.shape}, but samples has {pulses} pulses of {frequencies} frequencies; {mend}"
        )
    if (axis <= 0).any():
        raise InputError("frequency_hz must be above zero: give the frequencies on the air, not at baseband")
    if axis.max() < 1e4:
        raise InputError(f"frequency_hz reaches only {axis.max():g} Hz; give it in hertz, not in MHz or GHz")
    return axis


def _shaped(name: str, value: ArrayLike | None, *shapes: tuple[int, ...]) -> Real | None:
    if value is None:
        return None
    array = finite_real(name, value)
    if array.shape not in shapes:
        wanted = " or ".join(str(shape) if shape else "a scalar" for shape in shapes)
        raise InputError(f"{name} has shape {array.shape}, but samples has {shapes[0][0]} pulses; it must be {wanted}")
    return array


def _elevation(elevation_deg: ArrayLike | None, pulses: int) -> Real | None:
    angles = _shaped("elevation_deg", elevation_deg, (pulses,), ())
    if angles is not None and (abs(angles) > 90).any():
        raise InputError("elevation_deg must be from -90 to 90; a solver's theta is 90 less the elevation")
    return frozen(np.broadcast_to(angles, pulses), np.float64) if angles is not None and angles.any() else None


def _dwell(dwell_s: float | None) -> float | None:
    if dwell_s is None:
        return None
    array = finite_real("dwell_s", dwell_s)
    if array.shape != () or array < 0:
        raise InputError("dwell_s must be one number, zero or above")
    return float(array)


def _beamwidth(beamwidth_deg: float | None) -> float | None:
    if beamwidth_deg is not None and not 1 <= beamwidth_deg <= 180:
        raise InputError(f"beamwidth_deg must be from 1 to 180 degrees, not {beamwidth_deg}")
    return None if beamwidth_deg is None else float(beamwidth_deg)


def _gain_table(antenna_gain: ArrayLike | None) -> Real | None:
    table = None if antenna_gain is None else finite_real("antenna_gain", antenna_gain)
    if table is not None and not (table.ndim == 2 and table.shape[1] == 2 and np.unique(abs(table[:, 0])).size > 2):
        raise InputError("antenna_gain must have rows of an angle in degrees and a gain in dB, at three angles or more")
    if table is not None and abs(table[:, 0]).min() > 1:
        raise InputError("antenna_gain must include the antenna's axis, at 0 degrees")
    return table


def _validity(valid: ArrayLike | None, pulses: int) -> Mask:
    flags = _shaped("valid", valid, (pulses,))
    if flags is not None and not np.isin(flags, (0, 1)).all():
        raise InputError("valid must hold only true and false, or 1 and 0")
    return frozen(np.ones(pulses) if flags is None else flags, np.bool_)
