"""A guided campaign is three runs: the empty room, the reference sphere, and the target."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from isarlab.acquisition._campaign import Campaign


@dataclass
class Stage:
    instruction: str
    outputs: Sequence[Path]
    adapt: Callable[[Campaign], Campaign] = lambda campaign: campaign
    finished: bool = False


def beside(run: Path, name: str) -> Path:
    return run.with_suffix(f".{name}.h5")


def stages_of(campaign: Campaign, outputs: Sequence[Path]) -> list[Stage]:
    settings = campaign.calibration
    if settings is None:
        return [Stage("", outputs)]

    def one_averaged_sweep(whole: Campaign) -> Campaign:
        table = whole.table
        angle_deg = 0.0 if table.allows(-table.backlash_deg) and table.allows(0) else table.start_deg
        standing = {"start_deg": angle_deg, "stop_deg": angle_deg, "rotation": "stepped", "backlash_deg": 0.0}
        radar = whole.radar.model_copy(update={"averages": settings.averages})
        return whole.model_copy(update={"turntable": table.model_copy(update=standing), "radar": radar})

    empty = Stage("Take everything off the mount and leave the room", [beside(outputs[0], "background")])
    if settings.background == "single":
        empty.adapt = one_averaged_sweep
    sphere = f"Put the {settings.sphere_diameter_m:g} m sphere on the mount, with its centre on the axis"
    return [
        empty,
        Stage(sphere, [beside(outputs[0], "reference")], one_averaged_sweep),
        Stage("Put the target on the mount", outputs),
    ]
