"""The viewer on a running journal. `watching` starts this as a process, and writes the run's news to its input."""

import json
import os
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from isarlab.core import Calibration, Capture, InputError, IsarlabError, has_geometry, with_pulses
from isarlab.formats import load, load_calibration
from isarlab.formats.native import Journal, journal_path
from isarlab.pipeline import calibrate
from isarlab.processing.imaging import range_profiles
from isarlab.reports import level_unit
from isarlab.workflows._plotting import picture_of
from isarlab.workflows.viewer._captures import CaptureSource
from isarlab.workflows.viewer._query import Query
from isarlab.workflows.viewer._server import Route, serving
from isarlab.workflows.viewer._sources import Answer, Source
from isarlab.workflows.viewer._view import routes_for

_UNCALIBRATED = "not calibrated; the mean over the sweeps is taken out, which also dims what lies on the axis"


class _LiveRun(Source):
    def __init__(self, run: Path) -> None:
        self.name, self._news = run.name, {"stage": "target", "file": str(run), "has_image": False}
        self._calibration: Calibration | None = None
        self._so_far: CaptureSource | None = None
        self._notes: list[str] = []

    def hear(self, news: dict[str, Any]) -> None:
        if "calibration" in news:
            self._calibration = load_calibration(news["calibration"])
        self._news = self._news | news

    def status(self, _: Query) -> Answer:
        news = self._news
        status = {
            "stage": news["stage"],
            "has_image": news["has_image"],
            "done": 0,
            "total": None,
            "left_s": None,
            "faults": [],
        }
        with suppress(IsarlabError), closing(Journal(journal_path(self._file))) as journal:
            pulses, total = journal.pulses(), journal.shape[1]
            times_s = [journal.sweep(pulse)[1]["time_s"] for pulse in pulses[-9:]]
            steps_s = sorted(later - earlier for earlier, later in pairwise(times_s))
            left_s = steps_s[len(steps_s) // 2] * (total - len(pulses)) if steps_s else None
            return status | {
                "done": len(pulses),
                "total": total,
                "left_s": left_s,
                "faults": journal.notes("fault")[-3:],
            }
        with suppress(IsarlabError):  # The stage is over, and the operator is being waited for.
            total = load(self._file).valid.size
            return status | {"done": total, "total": total}
        return status

    def profile(self, _: Query) -> Answer:
        profiles = range_profiles(self.latest_sweep(), upsampling=4)
        level_db = 20 * np.log10(np.maximum(abs(profiles.values[0, 0]), 1e-15))
        return {
            "range_m": profiles.range_m.tolist(),
            "level_db": level_db.round(2).tolist(),
            "label": "Down-range (m)",
            "unit": level_unit(profiles.scale),
        }

    def latest_sweep(self) -> Capture:
        capture = load(self._file)
        if not capture.valid.any():
            raise InputError("no sweep has been measured yet")
        order = np.arange(capture.valid.size) if capture.time_s is None else capture.time_s
        latest = np.arange(capture.valid.size) == np.where(capture.valid, order, -np.inf).argmax()
        return self._calibrated(with_pulses(capture, latest))[0]

    def about(self, query: Query) -> Answer:
        """It also takes in the sweeps that have come since."""
        return self.caught_up().about(query)

    def caught_up(self) -> CaptureSource:
        if not self._news["has_image"]:
            raise InputError("the target is not being measured yet")
        capture, fault = self._calibrated(load(self._file))
        if self._calibration and not fault:
            self._so_far, self._notes = CaptureSource(capture, self.name, str(self._news["calibrated_file"])), []
        else:
            # The room and the antennas' coupling would be rings that hide the target.
            remove_clutter = True if has_geometry(capture) and capture.angle_deg is not None else None
            self._so_far = CaptureSource(capture, self.name, str(self._file), remove_clutter)
            self._notes = [_UNCALIBRATED] * bool(remove_clutter) + [fault] * bool(fault)
        return self._so_far

    def image(self, query: Query) -> Answer:
        return (self._so_far or self.caught_up()).image(query) | {"notes": self._notes}

    def rcs(self, query: Query) -> Answer:
        return (self._so_far or self.caught_up()).rcs(query)

    @property
    def _file(self) -> Path:
        return Path(str(self._news["file"]))

    def _calibrated(self, capture: Capture) -> tuple[Capture, str]:
        """Or as it is, with the reason."""
        try:
            return (calibrate(capture, self._calibration) if self._calibration else capture), ""
        except InputError as error:
            return capture, f"the calibration cannot be applied yet: {error}"


def _serve(run: Path) -> None:
    live, worker = _LiveRun(run), ThreadPoolExecutor(1)
    routes: dict[str, Route] = routes_for([live], worker, is_live=True) | {
        "/status": live.status,
        "/profile": live.profile,
        "/profile.png": lambda _: picture_of(live.latest_sweep(), ".png"),
        "/image.png": lambda query: worker.submit(
            lambda: picture_of(live.caught_up().formed(query)[0], ".png")
        ).result(),
    }
    with serving(routes) as address, suppress(KeyboardInterrupt):
        print(address, flush=True)
        with suppress(psutil.Error):
            psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10))
        for line in sys.stdin:  # Ends when the run's process does, however that goes.
            live.hear(json.loads(line))
    os._exit(0)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    _serve(Path(sys.argv[1]))
