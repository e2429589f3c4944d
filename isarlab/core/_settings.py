"""The base of every section of a campaign file or a descriptor: strict keys, and numbers with units."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, ValidationInfo, model_validator

from isarlab.core._errors import InputError, suggest
from isarlab.core._units import parse_quantity


def _read_quantity(value: Any, info: ValidationInfo) -> Any:
    return parse_quantity(value, info.field_name or "") if isinstance(value, str) else value


Quantity = Annotated[float, BeforeValidator(_read_quantity)]


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, cls):
            return data
        if not isinstance(data, dict):
            raise ValueError(f"must be a set of 'key: value' pairs, with keys from {', '.join(cls.model_fields)}")
        for key in data:
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'; {suggest(key, cls.model_fields)}")
        # A key with nothing after it is a key left out.
        return {key: value for key, value in data.items() if value is not None}

    @classmethod
    def read(cls, data: Any, source: str) -> Self:
        """Validates `data`, turning the first fault into one line that starts with `source`."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            fault = error.errors()[0]
            place = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])[1:]
            if fault["type"] == "missing":
                raise InputError(f"{source}: {place} is missing; add it") from None
            if fault["type"] == "value_error":
                reason = fault["msg"].removeprefix("Value error, ")
            else:
                reason = f"{fault['msg'].removeprefix('Input ')}, not {fault['input']!r:.60}"
            raise InputError(": ".join(filter(None, (source, place, reason)))) from None
