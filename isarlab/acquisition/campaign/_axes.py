"""The `axes` section: a lift, a tilt, and a rail or an x-y frame, beside the turntable or instead of it."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from isarlab.acquisition.campaign._axis import Axis
from isarlab.acquisition.campaign._instrument import DrivenSettings, known_driver
from isarlab.acquisition.campaign._quantities import MOST_POSES, Angle, Coordinate, Pause, Positive, within
from isarlab.core import Quantity, Settings

_Travel = Annotated[Quantity, within(-50, 50, "m")]
_Gearing = Annotated[Positive, within(1e-6, 1e7)]


class _AxisSettings(DrivenSettings):
    kind = "turntable"
    driver: Annotated[str, known_driver("turntable")]
    axis: str | None = None
    reversed: bool = False
    zero_position: Coordinate = 0.0
    home: bool = False
    settle_s: Pause = 0.05

    def as_axis(self, name: str) -> Axis:
        raise NotImplementedError

    def conflicts(self) -> Iterator[str]:
        yield from super().conflicts()
        axis = self.as_axis("")
        if axis.step == 0 or axis.step < 0 < axis.stop - axis.start:
            yield f"{axis.key('step')} never leads from the start to the stop; make it positive"
        elif abs(axis.stop - axis.start) > MOST_POSES * abs(axis.step):
            yield f"{axis.key('step')} gives more than {MOST_POSES} places; make it larger"
        else:
            yield from axis.beyond_limits()

    def standing(self) -> Self:
        """At its place nearest to zero."""
        axis = self.as_axis("")
        place = float(min(axis.places, key=abs)) / axis.per_reading
        return self.model_copy(update={axis.key("start"): place, axis.key("stop"): place, axis.key("backlash"): 0.0})

    def _common(self, name: str, gearing: float) -> dict[str, Any]:
        shared = self.model_dump(include={"zero_position", "home", "settle_s"})
        sign = -1 if self.reversed else 1
        return shared | {"name": name, "instrument": self, "letter": self.axis, "gearing": sign * gearing}


class LinearSettings(_AxisSettings):
    start_m: _Travel
    stop_m: _Travel
    step_m: _Travel
    speed_m_s: Annotated[Positive, within(1e-6, 5, "m/s")] = 0.02
    units_per_mm: _Gearing = 1.0
    limits_m: tuple[Quantity, Quantity] | None = None
    backlash_m: Annotated[Quantity, within(0, 0.2, "m")] = 0.0
    tolerance_m: Annotated[Positive, within(1e-9, 1, "m")] | None = None

    def as_axis(self, name: str) -> Axis:
        return Axis(
            **self._common(name, self.units_per_mm),
            unit="mm",
            start=1000 * self.start_m,
            stop=1000 * self.stop_m,
            step=1000 * self.step_m,
            speed_per_s=1000 * self.speed_m_s,
            backlash=1000 * self.backlash_m,
            limits=self.limits_m and (1000 * self.limits_m[0], 1000 * self.limits_m[1]),
            stated_tolerance=self.tolerance_m and 1000 * self.tolerance_m,
        )


class TiltSettings(_AxisSettings):
    start_deg: Angle
    stop_deg: Angle
    step_deg: Angle
    speed_deg_s: Annotated[Positive, within(1e-5, 1e4, "deg/s")] = 2.0
    gear_ratio: _Gearing = 1.0
    limits_deg: tuple[Quantity, Quantity] | None = None
    backlash_deg: Annotated[Quantity, within(0, 45, "deg")] = 0.0
    tolerance_deg: Annotated[Positive, within(1e-9, 360, "deg")] | None = None

    def as_axis(self, name: str) -> Axis:
        return Axis(**self._common(name, self.gear_ratio), **in_degrees(self))


def in_degrees(settings: Any) -> dict[str, Any]:
    """`Axis`'s fields from the keys that a tilt and a turntable share."""
    return {word: getattr(settings, f"{word}_deg") for word in ("start", "stop", "step", "backlash", "limits")} | {
        "unit": "deg",
        "speed_per_s": settings.speed_deg_s,
        "stated_tolerance": settings.tolerance_deg,
    }


class AxesSettings(Settings):
    x: LinearSettings | None = None
    y: LinearSettings | None = None
    height: LinearSettings | None = None
    tilt: TiltSettings | None = None

    def conflicts(self) -> Iterator[str]:
        if not self.given:
            yield "give x, y, height or tilt, or leave the section out"

    @property
    def given(self) -> dict[str, _AxisSettings]:
        return {name: settings for name in type(self).model_fields if (settings := getattr(self, name))}

    def standing(self) -> Self:
        return self.model_copy(update={name: settings.standing() for name, settings in self.given.items()})
