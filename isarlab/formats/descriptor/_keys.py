"""The keys of a descriptor. docs/data.md explains them."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from isarlab.core import Settings, looks_like_number, parse_quantity
from isarlab.formats.foreign import Cutting, Hints

FILL_IN = "FILL_IN"
NOT_SCAN_AXES = ("channel", "frequency", "range")

_ANY_CASE = BeforeValidator(lambda word: word.lower() if isinstance(word, str) else word)
_SCALE = BeforeValidator(lambda word: "sqrt(m2)" if str(word).lower() in ("sqrt(m2)", "dbsm") else word)


class Descriptor(Settings):
    file: str
    samples: str | dict[str, str] | None = None
    axes: list[Annotated[str, _ANY_CASE]] | None = None
    part: dict[str, Any] | None = None
    phase_sign: Literal["-1", "+1", "1"] = "-1"
    channels: list[str] | None = None
    scale: Annotated[Literal["uncalibrated", "relative", "sqrt(m2)"], _SCALE] | None = None
    response: str | dict[str, str] | None = None
    remove_mean: bool | None = None

    imaginary: str | None = None
    imaginary_file: str | None = None
    interleaved: bool | None = None
    sweeps: Cutting | None = None

    phase_file: str | None = None
    sheet: str | None = None
    columns: list[str | None] | None = None
    frequency_unit: Annotated[Literal["hz", "khz", "mhz", "ghz"], _ANY_CASE] | None = None
    magnitude_unit: Annotated[Literal["db", "linear", "m2"], _ANY_CASE] | None = None
    phase_unit: Annotated[Literal["deg", "rad"], _ANY_CASE] | None = None
    angle_unit: Annotated[Literal["deg", "rad"], _ANY_CASE] | None = None

    frequency_hz: Any = None
    time_s: Any = None
    dwell_s: Any = None
    angle_deg: Any = None
    elevation_deg: Any = None
    theta_deg: Any = None
    phi_deg: Any = None
    height_m: Any = None
    range_m: Any = None
    antenna_m: Any = None
    receiver_m: Any = None
    reference_range_m: Any = None
    valid: Any = None

    @model_validator(mode="before")
    @classmethod
    def _refuse_blanks(cls, data: Any) -> Any:
        for key, value in data.items() if isinstance(data, dict) else ():
            if FILL_IN in str(value):
                raise ValueError(f"{key} still says {FILL_IN}; put in what is true of this data")
        return data

    @model_validator(mode="after")
    def _check_axes(self) -> Self:
        axes = self.axes or ["frequency"]
        along_band = len({"frequency", "range", "row"} & set(axes))
        if len(set(axes)) != len(axes) or along_band > 1 or not (along_band or self.one_frequency_hz):
            raise ValueError("axes must name each axis once, one of them frequency or range, as in [frequency, pulse]")
        if (self.theta_deg is None) != (self.phi_deg is None):
            raise ValueError("theta_deg and phi_deg go together; a level cut has theta_deg: 90")
        if self.phi_deg is not None and (self.angle_deg, self.elevation_deg) != (None, None):
            raise ValueError("theta_deg and phi_deg replace angle_deg and elevation_deg; give one pair")
        return self

    @property
    def samples_name(self) -> str | None:
        return self.samples.get("variable") if isinstance(self.samples, dict) else self.samples

    @property
    def one_frequency_hz(self) -> float | None:
        if isinstance(self.frequency_hz, str) and looks_like_number(self.frequency_hz):
            return parse_quantity(self.frequency_hz, "frequency_hz")
        return None

    def hints(self) -> Hints:
        units = {name: getattr(self, f"{name}_unit") or "" for name in ("frequency", "magnitude", "phase", "angle")}
        columns = tuple("" if name in (None, "null") else str(name) for name in self.columns or ())
        return Hints(columns, units, self.sheet or "", self.scale not in (None, "uncalibrated"), self.one_frequency_hz)
