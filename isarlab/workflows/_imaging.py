"""From a capture to an image's files, for the commands that end in one."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from isarlab.core import PICTURE_SUFFIXES, Capture, Image, Progress
from isarlab.formats import RECORD_SUFFIXES
from isarlab.pipeline import form_image, prepare
from isarlab.processing import contrast, entropy, within_band, within_sector
from isarlab.processing.imaging import range_profiles
from isarlab.reports import image_facts, resolution_facts, step_facts
from isarlab.workflows._outputs import Outputs
from isarlab.workflows._plotting import picture_of

if TYPE_CHECKING:
    from isarlab.reports import Look

IMAGE_SUFFIXES = (*PICTURE_SUFFIXES, ".html", *RECORD_SUFFIXES)
ALREADY_PREPARED: dict[str, Any] = {"align": "none", "autofocus": "none", "interval": "all", "rotation": "none"}


@dataclass(frozen=True)
class Imaged:
    """An image, with the focused capture that it was made from, its warnings, and what was chosen, in words."""

    image: Image
    capture: Capture
    warnings: list[str]
    facts: dict[str, str]

    def write(self, paths: Sequence[Path], outputs: Outputs, look: "Callable[[], Look]") -> None:
        """The look is made only if it is needed, since Matplotlib is slow to import."""
        pictures: dict[str, bytes] = {}
        for path in paths:
            if (suffix := path.suffix.lower()) in RECORD_SUFFIXES:
                outputs.save(self.image, path)
                continue
            kind = ".png" if suffix == ".html" else suffix
            pictures[kind] = pictures.get(kind) or picture_of(self.image, kind, look())
            outputs.write(self._report(pictures[kind], look()) if suffix == ".html" else pictures[kind], path)

    def _report(self, picture: bytes, look: "Look") -> bytes:
        from isarlab.reports import Findings, report

        image, chosen = self.image, self.image.provenance.steps[-1].settings
        findings = Findings(
            range_profiles(self.capture, upsampling=3) if np.ptp(self.capture.frequency_hz) else None,
            {
                name: (entropy(values), contrast(values))
                for name, values in zip(image.channels, image.values, strict=True)
            },
            self.warnings + ([chosen["framing"]] if "framing" in chosen else []),
        )
        return report(self.capture, image, picture, findings, look)


def imaged(capture: Capture, preparation: Mapping[str, Any], options: Mapping[str, Any], progress: Progress) -> Imaged:
    """`form_image`, in two halves, since the report draws the focused capture too."""
    steps_before = len(capture.provenance.steps)
    with warnings.catch_warnings(record=True) as caught:
        capture = prepare(capture, progress, **preparation)
        image = form_image(capture, **ALREADY_PREPARED, progress=progress, **options)
    facts = step_facts(*image.provenance.steps[steps_before:]) | resolution_facts(capture) | image_facts(image)
    return Imaged(image, capture, [str(warning.message) for warning in caught], facts)


def animated(
    capture: Capture,
    preparation: Mapping[str, Any],
    options: Mapping[str, Any],
    progress: Progress,
    look: "Look",
    frames: int,
) -> bytes:
    """A turn estimated anew for each frame would make the scale jump, so none is."""
    from isarlab.processing.motion import Preparation, steady_frames
    from isarlab.reports import animation

    how = dict(preparation)
    capture = within_sector(capture, how.pop("sector_deg"))
    capture = within_band(capture, *band_hz) if (band_hz := how.pop("band_hz")) else capture
    images, titles = [], []
    for done, frame in enumerate(steady_frames(capture, Preparation(**how), frames), 1):
        images.append(form_image(frame, **ALREADY_PREPARED, **options))
        interval = next(step for step in reversed(frame.provenance.steps) if step.name == "interval")
        view = frame.provenance.steps[-1].settings.get("view")
        titles.append(f"{look.title}, {next(iter(step_facts(interval).values()))}" + f", {view} view" * bool(view))
        progress(done, frames)
    return animation(images, titles, look)
