"""Another axis's part of a trial: one short move, which the operator watches. The wrong way would mirror a volume."""

from collections.abc import Callable

from isarlab.acquisition._positioner import Positioner
from isarlab.core import RunStoppedError, Verdict

# Enough to see, in each unit.
_MOVE = {"mm": 30.0, "deg": 3.0}
_MEANINGS = {
    "x": "the antenna should have moved to its own right",
    "y": "the antenna should have moved towards its own top",
    "height": "the antenna should have risen, or the target sunk",
    "tilt": "the antenna should now look down more steeply on the target",
}


def try_axis(positioner: Positioner, prompt: Callable[[str], str]) -> Verdict:
    axis, subject = positioner.axis, f"{positioner.axis.name} sense"
    stood = positioner.read()
    low, high = sorted(axis.limits or (stood - _MOVE[axis.unit], stood + _MOVE[axis.unit]))
    first = max(low, min(stood, high - _MOVE[axis.unit]))
    last = min(high, first + _MOVE[axis.unit])
    positioner.keep_within(first, last)
    positioner.go(first)
    try:
        prompt(f"Watch the {axis.noun} move by {axis.worded(last - first)}; press Enter to start: ")
        positioner.go(last)
        answer = prompt(f"On the {axis.noun}, {_MEANINGS[axis.name]}, by about that. Is it so? [y/n] ")
    except EOFError:
        raise RunStoppedError("a trial asks which way each axis moves, and no one is at the keyboard") from None
    positioner.go(stood if axis.allows(stood) else first)
    if answer.strip().lower() in ("y", "yes"):
        return Verdict(subject, True, "the operator saw it move the right way")
    gearing = "gear_ratio" if axis.unit == "deg" else "units_per_mm"
    mend = f"set 'reversed: {str(axis.gearing > 0).lower()}' if it went the other way, or else check {gearing}"
    return Verdict(subject, False, f"it was not seen to move as it should, so a volume would be wrong; {mend}")
