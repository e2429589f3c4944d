"""The stages of a run. A guided one measures the empty room, the sphere, any polarimetric standards, and the target.

Horns that are turned by hand make a stage of each channel. They go through all the channels while one thing stands on
the mount, since a horn turns back to its place far better than a standard is put back to a share of a wavelength.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from isarlab.acquisition.campaign import Campaign, horns_instruction
from isarlab.core import PolarStandard

BACKGROUND, REFERENCE, TARGET = "background", "reference", "target"


@dataclass(frozen=True)
class Stage:
    """One measurement of a run.

    Attributes:
        subject: the name of what it measures.
        instruction: what the operator is asked to do first, if anything.
        files: its capture, in each format asked for. The journal lies beside the first.
        channel: the only one that it measures, if the horns are turned by hand.
        is_last: of the whole run.
    """

    subject: str
    instruction: str
    files: Sequence[Path]
    channel: str | None = None
    is_last: bool = False

    @property
    def name(self) -> str:
        return f"{self.subject} in {self.channel}" if self.channel else self.subject

    def campaign_for(self, whole: Campaign) -> Campaign:
        """The room looks different from each place of the antenna, so the background is taken at each."""
        settings = whole.calibration
        whole = whole.with_one_channel(self.channel) if self.channel else whole
        if settings is None or self.subject == TARGET:
            return whole
        changes: dict[str, Any] = {}
        if whole.axes and (self.subject != BACKGROUND or settings.background == "once"):
            changes["axes"] = whole.axes.standing()
        if (table := whole.turntable) and (self.subject != BACKGROUND or settings.background != "each-angle"):
            angle_deg = 0.0 if table.allows(-table.backlash_deg) and table.allows(0) else table.start_deg
            if settings.background == "each-angle":
                angle_deg = float(min(table.angles_deg, key=abs))  # The sphere needs the empty room at its own angle.
            standing = {"start_deg": angle_deg, "stop_deg": angle_deg, "rotation": "stepped", "backlash_deg": 0.0}
            changes["turntable"] = table.model_copy(update=standing)
        if changes:  # A sweep that serves many poses is worth averaging.
            changes["radar"] = whole.radar.model_copy(update={"averages": settings.averages})
        return whole.model_copy(update=changes)


@dataclass(frozen=True)
class Subject:
    """One thing on the mount: its stages, and the capture that holds all its channels, in each format asked for."""

    name: str
    stages: Sequence[Stage]
    files: Sequence[Path]

    @property
    def is_joined(self) -> bool:
        """Whether that capture is made from its stages' own."""
        return len(self.stages) > 1


def file_of(run: Path, part: str) -> Path:
    """run.h5 has run.background.h5, and so on."""
    return run.with_suffix(f".{part}.h5")


def subjects_of(campaign: Campaign, outputs: Sequence[Path], has_calibration: bool) -> list[Subject]:
    """In the order of measuring."""
    guide = campaign.calibration
    instructions = {}
    if guide and not has_calibration:
        instructions = {
            BACKGROUND: "Take everything off the mount and leave the room",
            REFERENCE: f"Put the {guide.sphere_diameter_m:g} m sphere on the mount, with its centre on the axis",
            **{f"{one.kind}{one.tilt_deg:g}": _instruction_for(one) for one in campaign.polar_standards},
        }
    before = [_subject(name, text, [file_of(outputs[0], name)], campaign) for name, text in instructions.items()]
    return [*before, _subject(TARGET, "Put the target on the mount" if guide else "", outputs, campaign)]


def _instruction_for(standard: PolarStandard) -> str:
    part = "it" if standard.kind == "wire" else "its seam"
    return (
        f"Put a {standard.kind} on the mount where the sphere's centre was, facing the radar, with {part} tilted "
        f"{standard.tilt_deg:g} deg from level, anticlockwise as the radar sees it"
    )


def _kept(instruction: str) -> str:
    """It is named again, for a run that is resumed on another day."""
    return f"Move nothing on the mount (which was: {instruction})" if instruction else ""


def _subject(name: str, instruction: str, files: Sequence[Path], campaign: Campaign) -> Subject:
    passes = campaign.passes
    stages = [
        Stage(
            name,
            ". ".join(
                filter(None, [instruction if channel == passes[0] else _kept(instruction), horns_instruction(channel)])
            ),
            files if len(passes) == 1 else [file_of(files[0], channel)],
            channel,
            is_last=name == TARGET and channel == passes[-1],
        )
        for channel in passes
    ]
    return Subject(name, stages or [Stage(name, instruction, files, is_last=name == TARGET)], files)
