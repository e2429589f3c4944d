"""Starts the viewer on a run. It is a process of its own that only reads the journal, so it cannot delay a sweep."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from isarlab.core import Calibration, warn
from isarlab.formats import save


class Watcher:
    """Tells that process what the run has come to. If it has died, the run goes on."""

    def __init__(self, pipe: IO[bytes], folder: Path) -> None:
        self._pipe, self._folder = pipe, folder

    def begin_stage(self, stage: str, file: Path, has_image: bool) -> None:
        self._tell(stage=stage, file=str(file), has_image=has_image)

    def calibrate_with(self, calibration: Calibration, calibrated_file: Path) -> None:
        with suppress(OSError):
            save(calibration, copy := self._folder / "calibration.h5")
            self._tell(calibration=str(copy), calibrated_file=str(calibrated_file))

    def _tell(self, **news: Any) -> None:
        with suppress(OSError):
            self._pipe.write(json.dumps(news).encode() + b"\n")


@contextmanager
def watching(run: Path, give_address: Callable[[str], None]) -> Iterator[Watcher]:
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
    command = [sys.executable, "-m", "isarlab.workflows.viewer._live", str(run)]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with (
        TemporaryDirectory() as folder,
        subprocess.Popen(command, bufsize=0, env=os.environ | one_thread, **pipes) as server,
    ):
        assert server.stdin is not None
        assert server.stdout is not None
        try:
            if address := server.stdout.readline().decode().strip():
                give_address(address)
            else:
                warn("the live page could not be started; the run goes on without it")
            yield Watcher(server.stdin, Path(folder))
        finally:
            server.kill()
