"""From a capture to an image's files, for the commands that end in one."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.cli._console import complain, progress_bar, say, say_facts
from isarlab.core import Capture, Image
from isarlab.formats import RECORD_SUFFIXES, save, write_bytes
from isarlab.pipeline import form_image, prepare, within_interval
from isarlab.processing import contrast, entropy
from isarlab.processing.imaging import range_profiles
from isarlab.reports import image_facts, resolution_facts, step_facts, step_text

IMAGE_SUFFIXES = (".png", ".html", *RECORD_SUFFIXES)


def image_to_files(
    capture: Capture,
    title: str,
    outputs: Sequence[Path],
    range_db: float,
    preparation: Mapping[str, Any] | None = None,
    **options: Any,
) -> Image:
    steps_before = len(capture.provenance.steps)
    with warnings.catch_warnings(record=True) as caught, progress_bar("Imaging") as progress:
        # The report draws the focused capture, so that step is taken here.
        capture = prepare(capture, **preparation or {})
        image = form_image(
            capture, align="none", autofocus="none", interval="all", rotation="none", progress=progress, **options
        )
    notes = [str(warning.message) for warning in caught]
    for note in notes:
        complain("warning", note)
    chosen = step_facts(*image.provenance.steps[steps_before:])
    say_facts(chosen | resolution_facts(capture) | image_facts(image))

    picture = b""
    for output in outputs:
        if output.suffix.lower() in RECORD_SUFFIXES:
            save(image, output)
        else:
            from isarlab.reports import image_figure, png

            picture = picture or png(image_figure(image, title, range_db))
            page = output.suffix.lower() == ".html"
            write_bytes(output, _report(title, capture, image, picture, notes, range_db) if page else picture)
        say(f"Wrote {output}")
    return image


def frames_to_file(
    capture: Capture,
    title: str,
    output: Path,
    frames: int,
    range_db: float,
    preparation: Mapping[str, Any],
    **options: Any,
) -> None:
    """Each frame is imaged on its own. A turn estimated anew for each would make the scale jump, so none is."""
    from isarlab.processing.motion import stretches
    from isarlab.reports import animation

    if isinstance(preparation["interval"], tuple):
        capture = within_interval(capture, preparation["interval"])
    images, titles = [], []
    with progress_bar("Frames") as progress:
        for done, stretch in enumerate(stretches(capture, frames), 1):
            ready = prepare(stretch, **{**preparation, "interval": "all", "estimate_rotation": False})
            images.append(form_image(ready, align="none", autofocus="none", interval="all", rotation="none", **options))
            titles.append(f"{title}, {step_text(stretch.provenance.steps[-1])}")
            progress(done, frames)
    write_bytes(output, animation(images, titles, range_db))
    say(f"Wrote {output}: {frames} frames")


def _report(title: str, capture: Capture, image: Image, picture: bytes, notes: list[str], range_db: float) -> bytes:
    from isarlab.reports import Findings, report

    chosen = image.provenance.steps[-1].settings
    findings = Findings(
        range_profiles(capture, upsampling=3) if np.ptp(capture.frequency_hz) else None,
        {name: (entropy(values), contrast(values)) for name, values in zip(image.channels, image.values, strict=True)},
        notes + ([chosen["framing"]] if "framing" in chosen else []),
    )
    return report(title, capture, image, picture, findings, range_db)
