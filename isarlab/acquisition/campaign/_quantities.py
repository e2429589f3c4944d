"""The ranges that a campaign's numbers must lie in. They are far wider than any bench, and catch a slip of units."""

from typing import Annotated

from pydantic import AfterValidator, Field

from isarlab.core import Quantity

MOST_POSES = 1_000_000


def within(low: float, high: float, unit: str = "") -> AfterValidator:
    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"{value:g} is outside {low:g} to {high:g} {unit}".strip() + "; check its unit")
        return value

    return AfterValidator(check)


Positive = Annotated[Quantity, Field(gt=0)]
Frequency = Annotated[Positive, within(1e-3, 1e15, "Hz")]
Wait = Annotated[Positive, within(1e-3, 86_400, "s")]
Pause = Annotated[Quantity, Field(ge=0), within(0, 86_400, "s")]
Size = Annotated[Positive, within(1e-4, 1e4, "m")]
Range = Annotated[Positive, within(1e-4, 1e9, "m")]
Coordinate = Annotated[Quantity, within(-1e9, 1e9, "m")]
Angle = Annotated[Quantity, within(-1e6, 1e6, "deg")]
Level = Annotated[Quantity, within(-300, 100, "dB")]
Averages = Annotated[int, Field(ge=1, le=100_000)]
