"""The files that a descriptor's patterns name."""

import glob
import re
from pathlib import Path

from isarlab.core import InputError
from isarlab.formats.descriptor._keys import Descriptor
from isarlab.formats.foreign import natural_order, sweep_files


def file_pairs(folder: Path, descriptor: Descriptor) -> list[tuple[Path, Path | None]]:
    """Each file, with that of its phases or its imaginary parts."""
    files = matching_files(folder, descriptor.file)
    if not (pattern := descriptor.phase_file or descriptor.imaginary_file):
        return [(file, None) for file in files]
    partners = matching_files(folder, pattern)
    files = [file for file in files if file not in partners]
    if len(files) != len(partners):
        raise InputError(f"'{descriptor.file}' names {len(files)} files of its own, and '{pattern}' {len(partners)}")
    for file, partner in zip(files, partners, strict=True):
        if len(files) > 1 and re.findall(r"-?[0-9]+", file.stem) != re.findall(r"-?[0-9]+", partner.stem):
            raise InputError(f"{file.name} would be paired with {partner.name}, which has other numbers in its name")
    return list(zip(files, partners, strict=True))


def matching_files(folder: Path, pattern: str) -> list[Path]:
    """As on Windows, where a descriptor may have been written: in any case, and with either slash."""
    if (folder / pattern).is_file():
        return [folder / pattern]
    if (folder / pattern).is_dir() and (files := sweep_files(folder / pattern)):
        return files
    start, slash, name = pattern.replace("\\", "/").rpartition("/")
    if "[" not in name:
        name = re.sub("[a-zA-Z]", lambda letter: f"[{letter[0].lower()}{letter[0].upper()}]", name)
    names = glob.glob(start + slash + name, root_dir=folder)  # noqa: PTH207 - Path.glob takes no absolute pattern
    if not names:
        raise InputError(f"no file matches '{pattern}' in {folder.resolve()}; mend 'file'")
    return [folder / name for name in sorted(names, key=natural_order)]
