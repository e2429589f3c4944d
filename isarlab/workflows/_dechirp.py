"""Makes a capture from a run's raw I/Q again."""

import os
from pathlib import Path

from isarlab.acquisition import compress_again
from isarlab.core import Capture, Progress


def dechirp(
    path: str | os.PathLike[str],
    *,
    compression: str | None = None,
    gate_shift_m: float = 0.0,
    progress: Progress | None = None,
) -> Capture:
    """Make a capture from the I/Q that `acquire(raw=True)` kept.

    Args:
        path: its .sigmf-meta file.
        compression: 'dechirp' or 'matched'. By default the run's own.
        gate_shift_m: moves the range gate by this much.
        progress: called with the pulses done, and all the pulses.

    Returns:
        The capture, with `samples` (1, pulse, frequency) about the range gate.

    Example:
        >>> isarlab.dechirp("field.sigmf-meta", compression="matched")  # doctest: +SKIP
    """
    return compress_again(Path(path), compression, gate_shift_m, progress or (lambda *_: None))
