"""FEKO's far fields, .ffe, from Altair's description of the format. No file that FEKO wrote has been tried.

Each block has one frequency and one incident wave. The level is taken from its RCS columns, which do not depend on the
incident wave's strength, and the phase from its fields. Time is exp(+j w t), as in isarlab.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from isarlab.core import InputError, Real, antenna_positions, require_memory, warn
from isarlab.formats._text import read_text
from isarlab.formats.foreign._sweeps import Sweeps, from_spherical
from isarlab.formats.foreign.solvers._directions import far_field_sweeps
from isarlab.formats.foreign.tables import is_cut_number

FEKO_SUFFIX = ".ffe"
_FIELDS = ("theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")
_LEVELS = ("rcs(theta)", "rcs(phi)")
_GLOBAL_FRAME = {"origin": [0, 0, 0], "u-vector": [1, 0, 0], "v-vector": [0, 1, 0]}
# Directions this close, in radians, are one: the file prints nine digits.
_SAME_DIRECTION = 1e-5


@dataclass
class _Block:
    line: int
    keys: dict[str, str] = field(default_factory=dict)
    headings: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)


def read_feko(path: Path) -> Sweeps:
    text = read_text(path)
    require_memory(8 * len(text), str(path), "export fewer directions")
    if not re.search(r"(?im)^##\s*File Type:\s*Far\s*Field", text[:10_000]):
        raise InputError(f"{path} does not begin '##File Type: Far Field', as a FEKO file from version 6.1 does")
    requests: dict[str, list[list[float]]] = {}
    for block in _blocks(text):
        try:
            rows = list(_rows(block))
        except ValueError as error:
            raise InputError(f"{path}, the block at line {block.line}: {error}") from None
        name = " ".join(filter(None, (block.keys.get("configuration name"), block.keys.get("request name"))))
        requests.setdefault(name, []).extend(rows)
    if not requests:
        raise InputError(f"{path} holds no data")
    if not text.endswith("\n") and is_cut_number(text[-400:].split()[-5:]):
        raise InputError(f"{path} is cut inside its last line; copy it again")
    parts = [_backscatter(path, np.array(rows), f"{name} " * (len(requests) > 1)) for name, rows in requests.items()]
    for part in parts[1:]:
        if not part.has_the_axes_of(parts[0]):
            raise InputError(f"{path} holds requests at different frequencies or angles; export one to a file")
    samples, channels = np.concatenate([part.samples for part in parts]), sum((part.channels for part in parts), ())
    return replace(parts[0], samples=samples, channels=channels)


def _blocks(text: str) -> Iterator[_Block]:
    block = _Block(1)
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.strip()
        if not line or line.startswith(("**", "##")):
            continue
        if not line.startswith("#"):
            block.rows.append(line)
            continue
        if block.rows:
            yield block
        if block.rows or not block.keys:
            block = _Block(number)
        key, colon, value = line[1:].partition(":")
        if colon and '"' not in key:
            block.keys[key.strip().lower()] = value.strip()
        elif not block.headings:
            block.headings = re.findall(r'[^\s"]+', line[1:].lower())
    if block.rows or block.keys:
        yield block


def _rows(block: _Block) -> Iterator[list[float]]:
    """The frequency, the incident wave's theta and phi, and then _FIELDS and _LEVELS."""
    keys = block.keys
    counts = [int(value) for key, value in keys.items() if re.fullmatch(r"no\. of \w+ samples", key)]
    if not block.rows or (counts and np.prod(counts) != len(block.rows)):
        raise ValueError(f"it has {len(block.rows)} rows, which is not what it states; is the file cut short?")
    if keys.get("coordinate system", "spherical").lower() != "spherical" or any(
        not np.allclose(_numbers(keys[key]), usual) for key, usual in _GLOBAL_FRAME.items() if key in keys
    ):
        raise ValueError("its far field must be in spherical coordinates, about the global origin and axes")
    if not {*_FIELDS, *_LEVELS} <= set(block.headings):
        raise ValueError(f"it holds {keys.get('result type', 'gain')!r:.30}, not an RCS; solve with a plane wave")
    if "frequency" not in keys:
        raise ValueError("it does not state its frequency")
    wanted = [block.headings.index(name) for name in (*_FIELDS, *_LEVELS)]
    incident = _numbers(keys.get("incident wave direction", ""))
    if len(incident) not in (0, 2):
        raise ValueError("its incident wave's direction is not a theta and a phi")
    for line in block.rows:
        numbers = _numbers(line)
        if len(numbers) != len(block.headings):
            raise ValueError(f"a row has {len(numbers)} numbers under {len(block.headings)} headings; is it cut short?")
        row = [numbers[index] for index in wanted]
        # With no one incident wave, each row is the backscatter of its own.
        yield [*_numbers(keys["frequency"])[:1], *(incident or row[:2]), *row]


def _numbers(text: str) -> list[float]:
    try:
        return [float(cell) for cell in re.findall(r"[^\s,()]+", text)]
    except ValueError:
        raise ValueError(f"{text!r:.60} is not all numbers; is the file cut short?") from None


def _backscatter(path: Path, rows: Real, prefix: str) -> Sweeps:
    sent, seen = (from_spherical(*rows[:, at : at + 2].T).values() for at in (1, 3))
    directions = [antenna_positions(angle_deg, 1.0, elevation_deg) for angle_deg, elevation_deg in (sent, seen)]
    back = np.linalg.norm(directions[0] - directions[1], axis=1) < _SAME_DIRECTION
    if not back.any():
        raise InputError(f"{path} holds only a bistatic RCS; ask for the fields in the incident wave's direction")
    if not back.all():
        warn(f"{path}: {np.count_nonzero(~back)} bistatic rows are left out, and the backscatter alone is read")
    # A pattern from 0 to 360 degrees holds the backscatter twice.
    rows = rows[back]
    repeats = (np.diff(rows[:, :3], axis=0) == 0).all(axis=1) & np.diff(rows[:, 3:5], axis=0).any(axis=1)
    rows = rows[~np.r_[False, repeats]]
    frequency_hz, theta_deg, phi_deg, _, _, *parts = rows.T
    values = {
        prefix + name: np.sqrt(abs(rcs_m2)) * np.exp(1j * np.arctan2(imaginary, real))
        for name, real, imaginary, rcs_m2 in zip(("Etheta", "Ephi"), parts[0:4:2], parts[1:4:2], parts[4:], strict=True)
    }
    return far_field_sweeps(path, (frequency_hz, theta_deg, phi_deg), values)
