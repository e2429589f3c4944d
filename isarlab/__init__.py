"""From a radar and a turntable to a focused ISAR image.

The names in `__all__` are the public interface. Whatever lies behind an underscore may change.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from isarlab._version import __version__

if _TYPE_CHECKING:
    from isarlab.calibration._measure import measure_calibration
    from isarlab.calibration._standards import Standard
    from isarlab.core._capture import Capture
    from isarlab.core._errors import InputError, IsarlabError, IsarlabWarning
    from isarlab.core._grid import Grid
    from isarlab.core._image import Image
    from isarlab.core._track import Track
    from isarlab.formats._files import load, load_calibration, load_image, save
    from isarlab.formats._track_logs import load_track
    from isarlab.pipeline import calibrate, find_scatterers, focus, form_image, rcs
    from isarlab.processing.imaging._profiles import range_profiles
    from isarlab.processing.imaging._projector import Projector

__all__ = [
    "Capture",
    "Grid",
    "Image",
    "InputError",
    "IsarlabError",
    "IsarlabWarning",
    "Projector",
    "Standard",
    "Track",
    "__version__",
    "calibrate",
    "find_scatterers",
    "focus",
    "form_image",
    "load",
    "load_calibration",
    "load_image",
    "load_track",
    "measure_calibration",
    "range_profiles",
    "rcs",
    "save",
]

# Each name is imported on first use, so that `isarlab --help` never waits for NumPy.
_HOMES = {
    "Capture": "core._capture",
    "Grid": "core._grid",
    "Image": "core._image",
    "InputError": "core._errors",
    "IsarlabError": "core._errors",
    "IsarlabWarning": "core._errors",
    "Projector": "processing.imaging._projector",
    "Standard": "calibration._standards",
    "Track": "core._track",
    "calibrate": "pipeline",
    "find_scatterers": "pipeline",
    "focus": "pipeline",
    "form_image": "pipeline",
    "load": "formats._files",
    "load_calibration": "formats._files",
    "load_image": "formats._files",
    "load_track": "formats._track_logs",
    "measure_calibration": "calibration._measure",
    "range_profiles": "processing.imaging._profiles",
    "rcs": "pipeline",
    "save": "formats._files",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'isarlab' has no attribute {name!r}")
    return getattr(_import_module(f"isarlab.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
