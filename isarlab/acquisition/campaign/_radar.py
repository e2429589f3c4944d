"""The `radar` section: a VNA or an SDR."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from isarlab.acquisition.campaign._instrument import DrivenSettings, InstrumentSettings, known_driver
from isarlab.acquisition.campaign._quantities import Averages, Frequency, Level, Pause, Positive, Range, within
from isarlab.core import LINEAR, SPEED_OF_LIGHT_M_S, InputError, Quantity, Real, Waveform, require_choice
from isarlab.drivers.sdr import beyond_the_model
from isarlab.drivers.vna import channel_name

_MOST_BURST_SAMPLES = 1e8
_MOST_POINTS = 10_000_000
# The leakage is sought within half a gate, and the target's own swath reaches a little less than that.
_NEAREST_GATES = 0.6


class BandSettings(InstrumentSettings):
    start_hz: Frequency
    stop_hz: Frequency
    frequency_offset_hz: Annotated[Quantity, within(-1e15, 1e15, "Hz")] = 0.0

    @field_validator("stop_hz")
    @classmethod
    def _check_band(cls, stop_hz: float, info: ValidationInfo) -> float:
        start_hz = info.data.get("start_hz", stop_hz / 2)
        if stop_hz < 1e4 or start_hz < 1e3 < stop_hz / 1e5:
            name, value = ("stop_hz", stop_hz) if stop_hz < 1e4 else ("start_hz", start_hz)
            raise ValueError(f"{name} is only {value:g} Hz; write a unit, as in 12 GHz")
        if stop_hz <= start_hz:
            raise ValueError("stop_hz must be above start_hz")
        return stop_hz


class RadarSettings(BandSettings, DrivenSettings):
    kind = "vna"
    driver: Annotated[str, known_driver("vna")]
    channels: tuple[str, ...] = Field(("S21",), min_length=1)
    points: int = Field(ge=2, le=_MOST_POINTS)
    if_bandwidth_hz: Annotated[Positive, within(1e-3, 1e9, "Hz")] | None = None
    power_dbm: Annotated[Quantity, within(-200, 60, "dBm")] | None = None
    averages: Averages = 1
    most_points: int | None = Field(None, ge=4, le=_MOST_POINTS)
    dwell_s: Pause | None = None
    frequency_multiplier: Annotated[Positive, within(1e-3, 1e3)] = 1.0
    state: str | None = None
    setup: tuple[str, ...] = ()

    @field_validator("channels", mode="before")
    @classmethod
    def _read_channels(cls, channels: Any) -> Any:
        given = [str(name) for name in (channels if isinstance(channels, list | tuple) else [channels])]
        polarised = all(name.upper() in LINEAR for name in given)
        names = [name.upper() if polarised else channel_name(name) for name in given]
        # These go into instrument commands, so nothing else may pass.
        if None in names or len(set(names)) < len(names):
            raise ValueError(
                "must be distinct S-parameters or ratios, as in [S11, S21] or B/R1, or else polarisations, "
                f"as in [HH, HV, VH, VV], not {channels}"
            )
        return names

    @field_validator("state", mode="before")
    @classmethod
    def _check_state(cls, state: Any) -> str:
        if not re.fullmatch(r"[\w .:/\\()+-]+", str(state), re.ASCII):
            raise ValueError("must be a plain file name or a number, with no quotes or semicolons")
        return str(state)

    @field_validator("setup")
    @classmethod
    def _check_setup(cls, setup: tuple[str, ...]) -> tuple[str, ...]:
        for command in setup:
            if not (command.strip() and command.isascii() and command.isprintable()) or "?" in command:
                raise ValueError(f"each must be one line of ASCII, and no query, not {command!r:.60}")
        return setup

    def conflicts(self) -> Iterator[str]:
        yield from super().conflicts()
        if self.start_hz <= self.frequency_offset_hz:
            yield "frequency_offset_hz must be below start_hz, which is the frequency at the antenna"

    @property
    def frequency_hz(self) -> Real:
        return np.linspace(self.start_hz, self.stop_hz, self.points)


class SdrSettings(BandSettings):
    sample_rate_hz: Annotated[Positive, within(1e3, 1e12, "Hz")]
    waveform: Literal["lfm", "fmcw"] = "lfm"
    pulse_s: Annotated[Positive, within(1e-12, 100, "s")]
    swath_m: Range
    step_s: Annotated[Positive, within(1e-12, 100, "s")] = 5e-3
    compression: Literal["dechirp", "matched"] = "dechirp"
    reference: Literal["direct-path", "channel", "none"] = "direct-path"
    reference_path_m: Annotated[Quantity, within(0, 1e6, "m")] = 0.0
    tx_gain_db: Level | None = None
    rx_gain_db: Level | None = None
    tx_antenna: str | None = None
    rx_antenna: str | None = None
    stream_args: dict[str, str | int | float] = Field(default_factory=dict)
    loop_delay_s: Annotated[Quantity, within(-1e-3, 1e-3, "s")] | None = None

    @field_validator("driver")
    @classmethod
    def _check_driver(cls, driver: str) -> str:
        require_choice("driver", driver, ["soapysdr"])
        return driver

    def conflicts(self) -> Iterator[str]:
        if max(self.pulse_s, self.swath_m * 1e-8) * self.sample_rate_hz > _MOST_BURST_SAMPLES:
            yield f"pulse_s or swath_m needs more than {_MOST_BURST_SAMPLES:g} samples in a burst"
            return
        try:
            waveform = self.waveform_plan()
        except InputError as error:
            yield str(error)
            return
        if waveform.steps * waveform.kept > _MOST_POINTS:
            yield f"start_hz, stop_hz and swath_m give more than {_MOST_POINTS} frequencies"
        if waveform.steps > 1 and self.reference == "none":
            yield f"this band needs {waveform.steps} sub-bands, each of which leaves a random phase; set a reference"
        if waveform.steps > 1 and self.step_s <= self.pulse_s:
            yield "step_s must be longer than pulse_s"
        tunings_hz = waveform.centres_hz - self.frequency_offset_hz
        if tunings_hz[0] <= 0:
            yield "frequency_offset_hz must be below start_hz, which is the frequency at the antenna"
        yield from beyond_the_model(self.address, tunings_hz, self.sample_rate_hz, self.receivers)

    @property
    def receivers(self) -> int:
        return 2 if self.reference == "channel" else 1

    @property
    def nearest_target_m(self) -> float:
        """A nearer echo can be taken for the leakage, from which a burst's zero of range is found."""
        if self.reference == "channel" or (self.reference == "none" and self.loop_delay_s is not None):
            return 0.0
        return _NEAREST_GATES * self.waveform_plan().gate * SPEED_OF_LIGHT_M_S / (2 * self.sample_rate_hz)

    @property
    def frequency_hz(self) -> Real:
        return self.waveform_plan().frequency_hz

    def waveform_plan(self) -> Waveform:
        return Waveform.design(self.start_hz, self.stop_hz, self.sample_rate_hz, self.pulse_s, self.swath_m)
