from ._version import __version__ as __version__
from .acquisition import Bench as Bench
from .calibration import Standard as Standard, measure_calibration as measure_calibration
from .core import (
    BatchItem as BatchItem,
    BatchResult as BatchResult,
    Calibration as Calibration,
    CalibrationErrors as CalibrationErrors,
    Capture as Capture,
    Change as Change,
    CheckReport as CheckReport,
    Comparison as Comparison,
    Grid as Grid,
    Image as Image,
    InputError as InputError,
    IsarlabError as IsarlabError,
    IsarlabWarning as IsarlabWarning,
    Plan as Plan,
    PolarScatterer as PolarScatterer,
    Provenance as Provenance,
    RangeProfiles as RangeProfiles,
    RcsPattern as RcsPattern,
    Resolution as Resolution,
    RunStoppedError as RunStoppedError,
    Scatterer as Scatterer,
    ScattererFit as ScattererFit,
    Spectrogram as Spectrogram,
    Step as Step,
    Track as Track,
    Verdict as Verdict,
    Volume as Volume,
)
from .formats import (
    load as load,
    load_calibration as load_calibration,
    load_image as load_image,
    load_result as load_result,
    save as save,
)
from .formats.foreign import load_track as load_track
from .pipeline import (
    calibrate as calibrate,
    find_scatterers as find_scatterers,
    focus as focus,
    form_image as form_image,
    form_volume as form_volume,
    rcs as rcs,
    spectrogram as spectrogram,
)
from .processing import change_basis as change_basis
from .processing.imaging import Projector as Projector, range_profiles as range_profiles
from .workflows import dechirp as dechirp, plot as plot
from .workflows.batches import batch as batch
from .workflows.comparing import compare as compare
from .workflows.measuring import acquire as acquire, check as check, open_bench as open_bench, plan as plan
from .workflows.viewer import view as view
