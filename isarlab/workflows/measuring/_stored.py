"""What a stage has left on the disk, in its journal or in its finished capture."""

import hashlib
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from isarlab.acquisition import Parked
from isarlab.acquisition.campaign import TURNTABLE, Campaign, campaign_of_text
from isarlab.acquisition.scans import last_angle_deg, last_places
from isarlab.core import InputError, Provenance
from isarlab.formats import read_labels, require_intact
from isarlab.formats.native import Journal, provenance_of

# With the size, this much of a file tells it from any other: it holds the time at which the run began.
_FINGERPRINT_BYTES = 1 << 20


@dataclass(frozen=True)
class StoredStage:
    """Attributes:
    path: the capture's name, also where there is only a journal so far.
    finished: whether it is a capture.
    provenance: its one step is 'acquire'.
    epoch_utc: when it began. That tells apart two measurements of the same stage of the same run.
    last_places: a journal's, by the axis's name.
    header: a journal's.
    """

    path: Path
    finished: bool
    provenance: Provenance
    epoch_utc: str
    last_places: Mapping[str, float] = field(default_factory=dict)
    header: Mapping[str, Any] = field(default_factory=dict)

    @property
    def facts(self) -> Mapping[str, Any]:
        return self.provenance.steps[0].settings

    @property
    def campaign(self) -> Campaign:
        return campaign_of_text(self.provenance.campaign, f"the campaign in {self.path}")

    @property
    def parked(self) -> dict[str, Parked]:
        """By the axis's name."""
        return {axis.name: its for axis in self.campaign.all_axes if (its := Parked.among(self.facts, axis))}

    @property
    def places(self) -> Mapping[str, float]:
        """Where it left the axes."""
        return {name: its.place for name, its in self.parked.items()} if self.finished else self.last_places


def stored_journal(capture_file: Path, journal_file: Path) -> StoredStage:
    with closing(Journal(journal_file)) as journal:
        provenance, epoch_utc = provenance_of(journal.labels()), journal.header["record"]["epoch_utc"]
        places = {TURNTABLE: last_angle_deg(journal)}
        if "order" in journal.header:
            places = {name: its[0] for name, its in last_places(journal).items()}
        return StoredStage(capture_file, False, provenance, epoch_utc, places, journal.header)


def stored_capture(path: Path) -> StoredStage:
    """Raises InputError unless it is whole, and just as a run wrote it."""
    labels = read_labels(path, ("format", "epoch_utc", "campaign", "instruments", "steps", "run_id"))
    provenance = provenance_of(labels)
    steps = provenance.steps
    if labels.get("format") != "isarlab-capture" or [step.name for step in steps] != ["acquire"]:
        raise InputError(f"{path} is not the raw capture of a run")
    if missing := steps[0].settings.get("sweeps_missing"):
        raise InputError(f"{path} is a copy of an unfinished run, and lacks {missing} sweeps")
    require_intact(path)
    return StoredStage(path, True, provenance, labels.get("epoch_utc", ""))


def fingerprint(path: Path) -> str:
    """Unlike a date, it survives copying the folder."""
    with path.open("rb") as file:
        start = file.read(_FINGERPRINT_BYTES)
    return f"{path.stat().st_size}:{hashlib.sha256(start).hexdigest()[:32]}"
