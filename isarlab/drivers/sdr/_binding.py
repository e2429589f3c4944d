"""Finds SoapySDR's Python binding, which comes from the system and so is not seen from a virtual environment."""

import importlib
import importlib.machinery
import importlib.util
import os
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from isarlab.core import InstrumentError


def soapy_module() -> ModuleType:
    with suppress(ImportError):
        return importlib.import_module("SoapySDR")
    version = f"python{sys.version_info.major}.{sys.version_info.minor}"
    folders = [
        # Windows' scheme builds on base, and the others on platbase.
        Path(sysconfig.get_path("platlib", vars={"base": sys.base_prefix, "platbase": sys.base_prefix})),
        Path("/usr/lib/python3/dist-packages"),
        *(Path(root, version, kind) for root in _ROOTS for kind in ("site-packages", "dist-packages")),
    ]
    present = [folder for folder in folders if (folder / "SoapySDR.py").is_file()]
    for folder in present:
        # Only these two are taken, so that the system's other packages stay out of the environment.
        with suppress(ImportError):
            _allow_libraries_near(folder)
            _load("_SoapySDR", folder)
            return _load("SoapySDR", folder)
    if present:
        raise InstrumentError(
            f"the SoapySDR binding in {present[0]} is not built for {version}; use the system's Python"
        )
    raise InstrumentError(
        "SoapySDR's Python binding is not installed; use 'apt install python3-soapysdr soapysdr-module-all', "
        "or 'conda install -c conda-forge soapysdr'"
    )


_ROOTS = (
    "/usr/local/lib",
    "/usr/lib64",
    "/usr/lib",
    "/opt/homebrew/lib",
    os.path.expandvars(r"%ProgramFiles%\PothosSDR\lib"),
)


def _allow_libraries_near(folder: Path) -> None:
    """Python on Windows does not search PATH for SoapySDR.dll. conda keeps it in Library/bin, and PothosSDR in bin."""
    if add_dll_directory := getattr(os, "add_dll_directory", None):
        for root in folder.parents[:3]:
            for place in filter(Path.is_dir, (root / "Library" / "bin", root / "bin")):
                add_dll_directory(str(place))


def _load(name: str, folder: Path) -> ModuleType:
    spec = importlib.machinery.PathFinder.find_spec(name, [str(folder)])
    if spec is None or spec.loader is None:
        raise ImportError(name)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module
