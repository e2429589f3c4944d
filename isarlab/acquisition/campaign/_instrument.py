"""The keys that every instrument has."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, Field, field_validator

from isarlab.acquisition.campaign._quantities import Wait
from isarlab.core import InputError, Settings, has_units, parse_quantity, require_choice
from isarlab.drivers import driver_class

OWN_OBJECT = "python"
"""The driver of an instrument that a script hands in."""


def known_driver(kind: str) -> AfterValidator:
    def check(name: str) -> str:
        if name.lower() != OWN_OBJECT:
            driver_class(kind, name.lower())
        return name.lower()

    return AfterValidator(check)


class InstrumentSettings(Settings):
    driver: Annotated[str, AfterValidator(str.lower)]
    address: str = ""
    timeout_s: Wait = 3.0
    baud: int | None = Field(None, gt=0, le=100_000_000)
    dtr: bool = True

    @classmethod
    def faults_of_layout(cls, data: Mapping[str, Any], context: Mapping[str, Any]) -> Iterator[str]:
        if not data.get("address") and str(data.get("driver")).lower() not in ("manual", OWN_OBJECT):
            yield "address is missing; add it"


class DrivenSettings(InstrumentSettings):
    """An instrument whose driver is looked up by name, and may have options of its own."""

    kind: ClassVar[str]
    options: dict[str, Any] = Field(default_factory=dict)

    @field_validator("options")
    @classmethod
    def _read_units(cls, options: dict[str, Any]) -> dict[str, Any]:
        return {
            name: parse_quantity(value, name) if isinstance(value, str) and has_units(name) else value
            for name, value in options.items()
        }

    @property
    def all_options(self) -> dict[str, Any]:
        """With the driver's defaults."""
        driver = None if self.driver == OWN_OBJECT else driver_class(self.kind, self.driver)
        defaults = getattr(driver, "options", None)
        return (dict(defaults) if isinstance(defaults, Mapping) else {}) | self.options

    def conflicts(self) -> Iterator[str]:
        if self.driver == OWN_OBJECT:
            return
        driver = driver_class(self.kind, self.driver)
        try:
            for name in self.options:
                if not getattr(driver, "options", None):
                    raise InputError(f"the driver {self.driver} has no options")
                require_choice("option", name, driver.options)
            if hasattr(driver, "check_options"):
                driver.check_options(self.all_options)
        except InputError as error:
            yield str(error)
