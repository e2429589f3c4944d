"""From a campaign to captures on the disk."""

import hashlib
import os
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from isarlab.acquisition.campaign import Campaign, CampaignSource, SdrSettings
from isarlab.acquisition.scans import geometry_arrays, quickest_order
from isarlab.core import Calibration, Capture, InputError, Progress
from isarlab.formats import RECORD_SUFFIXES, load, load_calibration, record_of, require_suffix, require_writable
from isarlab.formats.native import SIGMF_SUFFIXES
from isarlab.workflows._outputs import Outputs, require_distinct
from isarlab.workflows.measuring._access import Prompt, Reach, Switch
from isarlab.workflows.measuring._run import Observer, Run
from isarlab.workflows.measuring._run_files import Options, RunFiles, sole_use
from isarlab.workflows.measuring._stages import file_of, subjects_of
from isarlab.workflows.viewer import watching

FileName: TypeAlias = str | os.PathLike[str]


def acquire(
    campaign: CampaignSource,
    output: FileName | Sequence[FileName],
    *,
    simulate: bool = False,
    resume: bool = False,
    overwrite: bool = False,
    prompt: Prompt | None = None,
    progress: Progress | None = None,
    stop: threading.Event | None = None,
    calibration: Calibration | FileName | None = None,
    radar: Any = None,
    table: Any = None,
    switch: Switch | None = None,
    raw: bool = False,
    transcript: FileName | None = None,
    watch: Callable[[str], None] | None = None,
) -> Capture:
    """Measure a campaign. Each sweep is on the disk before the next begins. Nothing is printed.

    Args:
        campaign: a campaign file, or a dictionary with the same keys.
        output: the capture's name, ending in .h5, .npz or .mat; or several, of which the first names the run.
        simulate: run the drivers against simulated instruments.
        resume: go on with the run of that name, if there is one.
        overwrite: discard it instead.
        prompt: is given each question for the operator, and returns the line typed; None is a bare Enter. By default
            the keyboard is asked, and under `simulate` no one.
        progress: called with the sweeps that are on the disk, and all the sweeps of this stage.
        stop: once it is set, from any thread or callback, the run ends between two sweeps.
        calibration: a saved calibration or its file. Only the target is then measured.
        radar: your own object, in place of a driver: with `frequency_hz` and `sweep()`.
        table: likewise, with `move_to(angle_deg)` and `position()`. For more axes, a dictionary of them by name.
        switch: sets the polarisation. It is called with a channel's name, such as 'HV', before that is swept.
        raw: keep an SDR's I/Q beside the capture, as SigMF.
        transcript: a file to which all wire traffic is added.
        watch: serve the live page, and call this with its address.

    Returns:
        The capture: the calibrated one if the run is guided or is given a calibration.

    Raises:
        RunStoppedError: `stop` was set. As after any other error or Ctrl-C, `resume=True` goes on.

    Example:
        >>> isarlab.acquire(campaign, "run.h5", simulate=True).samples.shape
        (1, 9, 101)
    """
    outputs = [Path(output)] if isinstance(output, str | os.PathLike) else [Path(name) for name in output]
    reach = Reach(simulate, prompt, None if transcript is None else Path(transcript), radar, table, switch)
    observer = Observer(progress or (lambda *_: None), lambda _: None, stop or threading.Event(), watch)
    return load(
        measure(
            campaign, outputs, reach, observer, resume=resume, overwrite=overwrite, calibration=calibration, raw=raw
        )
    )


def measure(
    source: CampaignSource,
    outputs: Sequence[Path],
    reach: Reach,
    observer: Observer,
    *,
    resume: bool = False,
    overwrite: bool = False,
    calibration: Calibration | FileName | None = None,
    raw: bool = False,
    calibrated_file: Path | None = None,
) -> Path:
    """`acquire`, but it returns the capture's file, which may be larger than the memory."""
    campaign, text = reach.read(source)
    _require_sense(campaign, outputs, resume, overwrite, raw)
    calibration_file = None if calibration is None or isinstance(calibration, Calibration) else Path(calibration)
    saved = load_calibration(calibration_file) if calibration_file else calibration
    assert saved is None or isinstance(saved, Calibration)
    if saved:
        _require_usable(saved, campaign)

    name, outputs = outputs[0], list(dict.fromkeys(outputs))
    *before, target = subjects = subjects_of(campaign, outputs, has_calibration=saved is not None)
    stages = [stage for subject in subjects for stage in subject.stages]
    calibrated_file = calibrated_file or file_of(name, "calibrated")
    results = [file_of(name, "calibration"), calibrated_file] if before else [calibrated_file] if saved else []
    joined = [path for subject in subjects if subject.is_joined for path in subject.files]
    files = RunFiles(stages, [*results, *joined], [name.with_suffix(suffix) for suffix in SIGMF_SUFFIXES if raw])
    options = Options(reach.simulate, raw, _fingerprint(saved) if saved else None)
    require_distinct(files.paths)

    with ExitStack() as stack:
        for path in files.paths:
            require_writable(path)
            if Outputs([calibration_file]).is_input(path):
                raise InputError(f"{path} is also the calibration, and would be lost; choose another name")
            stack.enter_context(sole_use(path))
        if resume:
            files.resume(campaign, options)
        else:
            files.begin(overwrite)
        if all(stage.name in files.stored and files.stored[stage.name].finished for stage in stages):
            observer.report(f"{name} is complete already")
        latest = max(files.stored.values(), key=lambda stored: stored.epoch_utc, default=None)
        addressed, access = stack.enter_context(reach.opened(campaign, latest.places if latest else None))
        watcher = stack.enter_context(watching(name, observer.watch)) if observer.watch else None
        run = Run(addressed, text, options, files, access, observer, watcher)
        if before:
            saved = run.calibration_from(*before)
            run.write_result(saved, results[0])
        if watcher and saved:
            watcher.calibrate_with(saved, calibrated_file)
        run.complete(target)
        if saved is None:
            return name
        from isarlab.pipeline import calibrate

        run.write_result(calibrate(load(name), saved), calibrated_file)
        return calibrated_file


def _require_sense(campaign: Campaign, outputs: Sequence[Path], resume: bool, overwrite: bool, raw: bool) -> None:
    if not outputs:
        raise InputError("give the capture's name")
    for output in outputs:
        require_suffix(output, RECORD_SUFFIXES)
    if resume and overwrite:
        raise InputError("resume=True keeps the run and overwrite=True discards it; choose one")
    if raw and not (campaign.schedule and isinstance(campaign.radar, SdrSettings)):
        raise InputError("raw=True keeps the I/Q of an SDR in a field campaign, and this is not one")


def _require_usable(calibration: Calibration, campaign: Campaign) -> None:
    """Found out before the night's measurement, and not after it."""
    from isarlab.calibration import require_fit

    frequency_hz = campaign.radar.frequency_hz
    if not campaign.all_axes:
        raise InputError("a run with a saved calibration needs a turntable or axes; use 'isarlab calibrate' afterwards")
    readings = quickest_order(campaign.all_axes).readings()
    poses = geometry_arrays(campaign.lab_geometry, readings)
    shape = len(campaign.channels), len(next(iter(readings.values()))), 1
    require_fit(
        calibration, Capture(np.zeros(shape), frequency_hz[:1], **poses, channels=campaign.channels), frequency_hz
    )


def _fingerprint(calibration: Calibration) -> str:
    arrays = [item for _, item in sorted(record_of(calibration).items()) if isinstance(item, np.ndarray)]
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()[:16]
