"""The base of every section of a campaign file or a descriptor: strict keys, units, and all errors at once."""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, ValidationInfo, model_validator
from pydantic_core import InitErrorDetails, PydanticCustomError

from isarlab.core._errors import InputError, nearest_word, suggest
from isarlab.core._units import parse_quantity

# One mistake in a long list is often made in every entry.
_MOST_ERRORS_LISTED = 20


def _read_quantity(value: Any, info: ValidationInfo) -> Any:
    return parse_quantity(value, info.field_name or "") if isinstance(value, str) else value


Quantity = Annotated[float, BeforeValidator(_read_quantity)]


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    @classmethod
    def read(cls, data: Any, source: str, context: Mapping[str, Any] | None = None) -> Self:
        """Validates `data`, turning all its faults into one line that starts with `source`."""
        try:
            return cls.model_validate(data, context=context)
        except ValidationError as error:
            faults = [_worded(fault) for fault in error.errors()]
        if len(faults) == 1:
            raise InputError(f"{source}: {faults[0]}")
        listed = " ".join(f"({number}) {fault}." for number, fault in enumerate(faults[:_MOST_ERRORS_LISTED], 1))
        raise InputError(f"{source} has {len(faults)} errors. {listed}")

    @classmethod
    def faults_of_layout(cls, data: Mapping[str, Any], context: Mapping[str, Any]) -> Iterator[str]:
        """What is wrong in which keys are there. It is asked of the data as written, whatever else is wrong."""
        yield from ()

    def conflicts(self) -> Iterator[str]:
        """What is wrong between values that are each valid."""
        yield from ()

    @model_validator(mode="wrap")
    @classmethod
    def _gather_faults(cls, data: Any, validate: Callable[[Any], Self], info: ValidationInfo) -> Self:
        if isinstance(data, cls):
            return data
        if not isinstance(data, dict):
            raise ValueError(f"must be a set of 'key: value' pairs, with keys from {', '.join(cls.model_fields)}")
        unknown = [str(key) for key in data if key not in cls.model_fields]
        faults = [_fault(f"unknown key '{key}'; {suggest(key, cls.model_fields)}") for key in unknown]
        # A key with nothing after it is a key left out.
        given = {key: value for key, value in data.items() if key in cls.model_fields and value is not None}
        # A misspelt key is one error, and is not missing as well.
        meant = {word: data[key] for key in unknown if (word := nearest_word(key, cls.model_fields))}
        faults += map(_fault, cls.faults_of_layout(meant | given, info.context or {}))
        try:
            settings = validate(given)
        except ValidationError as error:
            faults += [
                InitErrorDetails(type="missing", loc=fault["loc"], input=None)
                if fault["type"] == "missing"
                else _fault(_reason(fault), fault["loc"])
                for fault in error.errors()
                if not (fault["type"] == "missing" and len(fault["loc"]) == 1 and fault["loc"][0] in meant)
            ]
        else:
            faults += map(_fault, settings.conflicts())
            if not faults:
                return settings
        raise ValidationError.from_exception_data(cls.__name__, faults)


def _fault(reason: str, place: tuple[int | str, ...] = ()) -> InitErrorDetails:
    return InitErrorDetails(type=PydanticCustomError("worded", "{reason}", {"reason": reason}), loc=place, input=None)


def _reason(fault: Any) -> str:
    if fault["type"] in ("worded", "value_error"):
        return fault["msg"].removeprefix("Value error, ")
    return f"{fault['msg'].removeprefix('Input ')}, not {fault['input']!r:.60}"


def _worded(fault: Any) -> str:
    place = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])[1:]
    if fault["type"] == "missing":
        return f"{place} is missing; add it"
    return f"{place}: {_reason(fault)}" if place else _reason(fault)
