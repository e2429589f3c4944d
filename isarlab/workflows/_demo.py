"""The demo: a simulated campaign, from the instruments to the report."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from isarlab.core import Capture, InputError, Progress
from isarlab.formats import load, read_labels, write_bytes
from isarlab.formats.native import journal_path, provenance_of
from isarlab.workflows._starters import starter_text
from isarlab.workflows.measuring import Observer, Reach, file_of, measure, stored_journal

# SHA-256 of the demos of earlier releases, whose files may be replaced too.
_EARLIER_DEMOS = {"c28cc9da9da22b41f4ea8261854fbc19b21ea5860bf0ef4317196b4dfab56dd4"}


def measure_demo(folder: Path, overwrite: bool, progress: Progress, report: Callable[[str], None]) -> Capture:
    """It replaces what an earlier demo left, but no campaign that someone has edited and no other run."""
    campaign, raw, calibrated = folder / "campaign.yaml", folder / "raw.h5", folder / "capture.h5"
    run_files = [raw, calibrated, *(file_of(raw, part) for part in ("background", "reference", "calibration"))]
    for path in [] if overwrite else [campaign, *run_files]:
        if not (_is_the_demos_campaign(path) if path == campaign else _is_the_demos_run(path)):
            raise InputError(
                f"{path} is not the demo's own, and would be lost; choose another folder, or add overwrite=True"
            )
    write_bytes(campaign, starter_text("demo"))
    report(f"Measuring {campaign} on a simulated VNA and turntable")
    observer = Observer(progress, report)
    return load(measure(campaign, [raw], Reach(simulate=True), observer, overwrite=True, calibrated_file=calibrated))


def _is_the_demos_campaign(path: Path) -> bool:
    return not path.exists() or _is_a_demo(path.read_bytes())


def _is_the_demos_run(path: Path) -> bool:
    """Or nothing at all."""
    with suppress(InputError):
        made = [stored_journal(path, journal_path(path)).provenance] if journal_path(path).exists() else []
        if path.exists():
            labels = read_labels(path, ("campaign", "steps", "background_campaign", "background_steps"))
            made.append(provenance_of({name.removeprefix("background_"): text for name, text in labels.items()}))
        return all(_is_a_demo(one.campaign.encode()) and one.steps[0].settings.get("simulated") for one in made)
    return False


def _is_a_demo(text: bytes) -> bool:
    """Whatever its line ends."""
    text, ours = (one.replace(b"\r\n", b"\n") for one in (text, starter_text("demo")))
    return text == ours or hashlib.sha256(text).hexdigest() in _EARLIER_DEMOS
