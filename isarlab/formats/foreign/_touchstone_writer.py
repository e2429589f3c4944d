"""A capture as Touchstone 1 files, one for each valid sweep. A comment carries what the format has no place for."""

import json
from pathlib import Path

import numpy as np

from isarlab.core import Capture, InputError, port_matrices, pose_of_pulse
from isarlab.formats.foreign._touchstone import OUR_COMMENT

_PAIRS_IN_A_LINE = 4


def touchstone_files(capture: Capture, path: Path) -> dict[Path, bytes]:
    """One sweep goes to `path` itself. Several go beside it, as STEM_12.5deg.s2p, or else numbered."""
    if not path.suffix[2:-1].isdecimal() or not 0 < int(path.suffix[2:-1]) <= 9:
        raise InputError(f"cannot write {path}; end its name with .s1p, .s2p and so on, up to .s9p")
    frequency_hz, matrices, ports_of = port_matrices(capture, int(path.suffix[2:-1]))
    pulses = np.flatnonzero(capture.valid)
    tags = (
        []
        if capture.angle_deg is None
        else [f"{angle + 0.0:.6f}".rstrip("0").rstrip(".") for angle in capture.angle_deg[pulses]]
    )
    tags = [f"{tag}deg" for tag in tags] if len(set(tags)) == pulses.size else [f"{pulse:05d}" for pulse in pulses]
    names = [path] if pulses.size == 1 else [path.with_stem(f"{path.stem}_{tag}") for tag in tags]
    files = {}
    for name, pulse in zip(names, pulses, strict=True):
        notes = {"pulse": int(pulse), "channels": ports_of} | pose_of_pulse(capture, int(pulse))
        lines = [OUR_COMMENT + json.dumps(notes), "# Hz S RI R 50"]
        for hertz, matrix in zip(frequency_hz.tolist(), matrices[pulse], strict=True):
            lines.append(f"{hertz!r} {_matrix_text(matrix)}")
        files[name] = "\n".join([*lines, ""]).encode()
    return files


def _matrix_text(matrix: np.ndarray) -> str:
    """A two-port goes down its columns on one line. Any other has its rows on lines of their own."""
    rows = [matrix.T.ravel().tolist()] if len(matrix) == 2 else matrix.tolist()
    lines = (row[start : start + _PAIRS_IN_A_LINE] for row in rows for start in range(0, len(row), _PAIRS_IN_A_LINE))
    return "\n ".join(" ".join(f"{value.real!r} {value.imag!r}" for value in line) for line in lines)
