"""The stages of a run. A guided one has three: the empty room, the reference sphere, and the target."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from isarlab.acquisition.campaign import Campaign

BACKGROUND, REFERENCE, TARGET = "background", "reference", "target"


@dataclass(frozen=True)
class Stage:
    """One measurement of a run.

    Attributes:
        name: one of the three above.
        instruction: what the operator is asked to do first, if anything.
        files: its capture, in each format asked for. The journal lies beside the first.
    """

    name: str
    instruction: str
    files: Sequence[Path]

    def campaign_for(self, whole: Campaign) -> Campaign:
        """The room looks different from each place of the antenna, so the background is taken at each."""
        settings = whole.calibration
        if settings is None or self.name == TARGET:
            return whole
        changes: dict[str, Any] = {}
        if whole.axes and (self.name == REFERENCE or settings.background == "once"):
            changes["axes"] = whole.axes.standing()
        if (table := whole.turntable) and (self.name == REFERENCE or settings.background != "each-angle"):
            angle_deg = 0.0 if table.allows(-table.backlash_deg) and table.allows(0) else table.start_deg
            if settings.background == "each-angle":
                angle_deg = float(min(table.angles_deg, key=abs))  # The sphere needs the empty room at its own angle.
            standing = {"start_deg": angle_deg, "stop_deg": angle_deg, "rotation": "stepped", "backlash_deg": 0.0}
            changes["turntable"] = table.model_copy(update=standing)
        if changes:  # A sweep that serves many poses is worth averaging.
            changes["radar"] = whole.radar.model_copy(update={"averages": settings.averages})
        return whole.model_copy(update=changes)


def file_of(run: Path, part: str) -> Path:
    """run.h5 has run.background.h5, and so on."""
    return run.with_suffix(f".{part}.h5")


def stages_of(campaign: Campaign, outputs: Sequence[Path], has_calibration: bool) -> list[Stage]:
    if campaign.calibration is None:
        return [Stage(TARGET, "", outputs)]
    target = Stage(TARGET, "Put the target on the mount", outputs)
    if has_calibration:
        return [target]
    sphere = f"Put the {campaign.calibration.sphere_diameter_m:g} m sphere on the mount, with its centre on the axis"
    return [
        Stage(BACKGROUND, "Take everything off the mount and leave the room", [file_of(outputs[0], BACKGROUND)]),
        Stage(REFERENCE, sphere, [file_of(outputs[0], REFERENCE)]),
        target,
    ]
