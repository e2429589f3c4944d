from ._version import __version__ as __version__
from .calibration import Standard as Standard, measure_calibration as measure_calibration
from .core import (
    Capture as Capture,
    Grid as Grid,
    Image as Image,
    InputError as InputError,
    IsarlabError as IsarlabError,
    IsarlabWarning as IsarlabWarning,
    Track as Track,
)
from .formats import load as load, load_calibration as load_calibration, load_image as load_image, save as save
from .formats.foreign import load_track as load_track
from .pipeline import (
    calibrate as calibrate,
    find_scatterers as find_scatterers,
    focus as focus,
    form_image as form_image,
    rcs as rcs,
)
from .processing.imaging import Projector as Projector, range_profiles as range_profiles
