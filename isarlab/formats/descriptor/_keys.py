"""The keys of a descriptor. docs/data.md explains them."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from isarlab.core import Settings
from isarlab.formats.foreign import Cutting, Hints

FILL_IN = "FILL_IN"

_ANY_CASE = BeforeValidator(lambda word: word.lower() if isinstance(word, str) else word)


class Descriptor(Settings):
    file: str
    samples: str | None = None
    axes: list[Annotated[Literal["channel", "pulse", "frequency", "range"], _ANY_CASE]] | None = None
    phase_sign: Literal["-1", "+1", "1"] = "-1"
    channels: list[str] | None = None

    imaginary: str | None = None
    imaginary_file: str | None = None
    interleaved: bool | None = None
    sweeps: Cutting | None = None

    phase_file: str | None = None
    columns: list[str | None] | None = None
    frequency_unit: Annotated[Literal["hz", "khz", "mhz", "ghz"], _ANY_CASE] | None = None
    magnitude_unit: Annotated[Literal["db", "linear"], _ANY_CASE] | None = None
    phase_unit: Annotated[Literal["deg", "rad"], _ANY_CASE] | None = None
    angle_unit: Annotated[Literal["deg", "rad"], _ANY_CASE] | None = None

    frequency_hz: Any = None
    time_s: Any = None
    dwell_s: Any = None
    angle_deg: Any = None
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
        if len(set(axes)) != len(axes) or ("frequency" in axes) == ("range" in axes):
            raise ValueError("axes must name each axis once, one of them frequency or range, as in [frequency, pulse]")
        return self

    def hints(self) -> Hints:
        units = self.frequency_unit, self.magnitude_unit, self.phase_unit, self.angle_unit
        return Hints(tuple(name or "" for name in self.columns or ()), *(unit or "" for unit in units))
