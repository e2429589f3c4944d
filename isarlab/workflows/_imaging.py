"""From a capture to an image's files, for the commands that end in one."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import Capture, Image, Progress
from isarlab.formats import RECORD_SUFFIXES
from isarlab.pipeline import form_image, prepare
from isarlab.processing import contrast, entropy
from isarlab.processing.imaging import range_profiles
from isarlab.reports import image_facts, resolution_facts, step_facts, step_text
from isarlab.workflows._outputs import Outputs

IMAGE_SUFFIXES = (".png", ".html", *RECORD_SUFFIXES)
_ALREADY_PREPARED: dict[str, Any] = {"align": "none", "autofocus": "none", "interval": "all", "rotation": "none"}


@dataclass(frozen=True)
class Imaged:
    """An image, with the focused capture that it was made from, its warnings, and what was chosen, in words."""

    image: Image
    capture: Capture
    warnings: list[str]
    facts: dict[str, str]

    def write(self, paths: Sequence[Path], outputs: Outputs, title: str, range_db: float) -> None:
        picture = b""
        for path in paths:
            if path.suffix.lower() in RECORD_SUFFIXES:
                outputs.save(self.image, path)
                continue
            from isarlab.reports import image_figure, png  # Matplotlib is slow to import.

            picture = picture or png(image_figure(self.image, title, range_db))
            outputs.write(self._report(title, picture, range_db) if path.suffix.lower() == ".html" else picture, path)

    def _report(self, title: str, picture: bytes, range_db: float) -> bytes:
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
        return report(title, self.capture, image, picture, findings, range_db)


def imaged(capture: Capture, preparation: Mapping[str, Any], options: Mapping[str, Any], progress: Progress) -> Imaged:
    """`form_image`, in two halves, since the report draws the focused capture too."""
    steps_before = len(capture.provenance.steps)
    with warnings.catch_warnings(record=True) as caught:
        capture = prepare(capture, progress, **preparation)
        image = form_image(capture, **_ALREADY_PREPARED, progress=progress, **options)
    facts = step_facts(*image.provenance.steps[steps_before:]) | resolution_facts(capture) | image_facts(image)
    return Imaged(image, capture, [str(warning.message) for warning in caught], facts)


def animated(
    capture: Capture,
    preparation: Mapping[str, Any],
    options: Mapping[str, Any],
    progress: Progress,
    title: str,
    frames: int,
    range_db: float,
) -> bytes:
    """A turn estimated anew for each frame would make the scale jump, so none is."""
    from isarlab.processing.motion import Preparation, steady_frames
    from isarlab.reports import animation

    images, titles = [], []
    for done, frame in enumerate(steady_frames(capture, Preparation(**preparation), frames), 1):
        images.append(form_image(frame, **_ALREADY_PREPARED, **options))
        interval = next(step for step in reversed(frame.provenance.steps) if step.name == "interval")
        view = frame.provenance.steps[-1].settings.get("view")
        titles.append(f"{title}, {step_text(interval)}" + f", {view} view" * bool(view))
        progress(done, frames)
    return animation(images, titles, range_db)
