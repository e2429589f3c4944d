"""The keys that every instrument has."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from isarlab.acquisition.campaign._quantities import Wait
from isarlab.core import Settings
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
