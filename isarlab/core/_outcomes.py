"""What planning, checking and batches find."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from isarlab.core._drawable import Drawable
from isarlab.core._frozen import deeply_frozen
from isarlab.core._resolution import Resolution


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
    """What a campaign will resolve and cost.

    Attributes:
        sweeps: one for each pose or pulse.
        points: frequencies in a sweep.
        resolution: cell sizes and unambiguous extents.
        target_size_m: as given, or else that of the simulated target.
        far_field_m: 2 D^2 / wavelength at the top of the band; None without a size.
        duration_s: a rough figure, for the target's own stage.
        size_bytes: of the samples.
        warnings: what will alias.
        proposal: keys of the radar and the turntable that give the resolution asked for, if one was.
        order: of several axes, the innermost first.
    """

    sweeps: int
    points: int
    resolution: Resolution
    target_size_m: float | None
    far_field_m: float | None
    duration_s: float
    size_bytes: int
    warnings: tuple[str, ...]
    proposal: Mapping[str, int | float] | None
    order: str = ""

    def __post_init__(self) -> None:
        vars(self).update(proposal=deeply_frozen(self.proposal))

    def __repr__(self) -> str:
        cost = f"about {self.duration_s:.0f} s, {len(self.warnings)} warnings"
        return f"<Plan of {self.sweeps} sweeps x {self.points} points: {cost}>"


@dataclass(frozen=True)
class Verdict:
    """On one `subject`, such as 'radar'. `detail` says what was found, or why it failed."""

    subject: str
    ready: bool
    detail: str

    def __repr__(self) -> str:
        return f"<Verdict on {self.subject}: {'ready' if self.ready else 'failed'}>"


@dataclass(frozen=True, repr=False)
class CheckReport:
    """A verdict on each instrument; and after a trial, on each thing tried.

    Attributes:
        verdicts: in the order found.
        campaign: the text of the trial's campaign.
        transcript: the trial's wire traffic, as the lines of a transcript file.
    """

    verdicts: tuple[Verdict, ...]
    campaign: str = ""
    transcript: tuple[str, ...] = ()

    @property
    def ready(self) -> bool:
        return all(verdict.ready for verdict in self.verdicts)

    def __repr__(self) -> str:
        failed = [verdict.subject for verdict in self.verdicts if not verdict.ready]
        return f"<CheckReport: {', '.join(failed)} failed>" if failed else "<CheckReport: ready>"


@dataclass(frozen=True, kw_only=True, repr=False)
class BatchItem:
    """One image of a batch.

    Attributes:
        name: what its files' names start with.
        source: the capture.
        aspect_deg: the first and last angle of its window, if it has one.
        status: 'skipped' if it was up to date already.
        image_file: None if it failed.
        figures: the peak, entropy and contrast, as in summary.csv.
        warnings: those of its imaging.
        error: why it failed.
    """

    name: str
    source: Path
    aspect_deg: tuple[float, float] | None
    status: Literal["imaged", "skipped", "failed"]
    image_file: Path | None
    figures: Mapping[str, Any]
    warnings: tuple[str, ...]
    error: str

    def __post_init__(self) -> None:
        vars(self).update(figures=deeply_frozen(self.figures))

    def __repr__(self) -> str:
        return f"<BatchItem {self.name}: {self.status}>"


@dataclass(frozen=True, repr=False)
class BatchResult(Drawable):
    """The images of a batch, in the order of its inputs."""

    items: tuple[BatchItem, ...]

    @property
    def failed(self) -> tuple[BatchItem, ...]:
        return tuple(item for item in self.items if item.status == "failed")

    def __repr__(self) -> str:
        counts = Counter(item.status for item in self.items)
        return f"<BatchResult: {counts['imaged']} imaged, {counts['skipped']} skipped, {counts['failed']} failed>"
