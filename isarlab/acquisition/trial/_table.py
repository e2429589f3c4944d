"""The table's part of a trial: a few small steps forwards, the same steps back, and one return."""

from collections.abc import Callable, Iterator

import numpy as np

from isarlab.acquisition._station import Station
from isarlab.acquisition.campaign import Axis
from isarlab.acquisition.trial._radar import verdict
from isarlab.acquisition.trial._reflector import find_reflector, without_drift
from isarlab.core import Complex, Real, Verdict, wavenumber

REFLECTOR_M = 0.25
_STEPS = 10
# Of the reflector's phase. At four times its distance from the axis it is still followed.
_STEP_RAD = 0.6
# The first angle is approached from this far before it, which takes up the play of any usable table.
_APPROACH_DEG = 2.0
# An error of angle matters from this share of the campaign's step, unless it is below what a controller can count.
_SHARE_OF_A_STEP, _FINEST_DEG = 0.1, 0.05


def trial_angles_deg(axis: Axis, frequency_hz: Real, least_step_deg: float) -> Real:
    """The approach, and then the steps. About zero, or else within the sector."""
    step_deg = np.degrees(_STEP_RAD / (wavenumber(frequency_hz).mean() * REFLECTOR_M))
    step_deg = least_step_deg * max(1, round(step_deg / least_step_deg)) if least_step_deg else round(step_deg, 3)
    around_deg = axis.direction * np.array([-max(_APPROACH_DEG, axis.backlash), *step_deg * np.arange(_STEPS)])
    return around_deg if all(map(axis.allows, around_deg)) else axis.start + around_deg - around_deg[0]


def try_table(station: Station, angles_deg: Real, noise: float, sweep: Callable[[], Complex]) -> Iterator[Verdict]:
    """The table stands at the first step, which it has approached."""
    positioner, axis = station.positioner, station.positioner.axis
    approach_deg, *steps_deg = angles_deg

    def visit(angle_deg: float) -> tuple[float, Complex]:
        return positioner.go(angle_deg, axis.settle_s), sweep()

    read_deg, sweeps = map(np.array, zip(*map(visit, [*steps_deg, *steps_deg[-2::-1]]), strict=True))
    positioner.go(approach_deg)
    again_deg, again = visit(steps_deg[0])
    steadied = without_drift(np.vstack([sweeps, again]), noise)
    sweeps, again = steadied[:-1], steadied[-1]
    reflector = find_reflector(sweeps[:_STEPS], read_deg[:_STEPS], station.radar.frequency_hz, noise)
    if reflector is None:
        yield Verdict("sense", False, "no one reflector is seen to turn; does the table move, and is the echo strong?")
        return

    side = f"the reflector seems {abs(reflector.right_m):.2f} m to the {'right' if reflector.right_m > 0 else 'left'}"
    other = "counter-clockwise" if axis.gearing < 0 else "clockwise"
    mend = f", so every image would be mirrored; set 'sense: {other}'"
    yield verdict("sense", reflector.right_m > 0, side, mend)

    limit_deg = max(_SHARE_OF_A_STEP * abs(axis.step), _FINEST_DEG)
    lag_deg = abs(reflector.true_deg(sweeps)[-1] - (read_deg[-1] - read_deg[0]))
    beyond = lag_deg > 0.9 * abs(steps_deg[-1] - steps_deg[0])
    found = f"{'at least ' * bool(beyond)}{lag_deg:.2f} deg"
    taken_up = lag_deg <= max(limit_deg, axis.backlash) and not beyond
    yield verdict("backlash", taken_up, found, f"; set backlash_deg to {2 * lag_deg:.1g} or more")

    miss_deg = abs(reflector.true_deg(np.stack([sweeps[0], again]))[1] - (again_deg - read_deg[0]))
    found = f"it comes back to within {miss_deg:.3f} deg"
    yield verdict("repeatability", miss_deg <= limit_deg, found, "; is it losing steps, or slipping?")
