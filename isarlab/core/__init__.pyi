from ._antenna import (
    field_off_axis as field_off_axis,
    has_pattern as has_pattern,
    two_way_field as two_way_field,
    with_antennas as with_antennas,
)
from ._aperture import (
    STRETCH as STRETCH,
    UNEVEN as UNEVEN,
    Aperture as Aperture,
    aperture_of as aperture_of,
    look_spacing as look_spacing,
)
from ._arrays import (
    Complex as Complex,
    Mask as Mask,
    Progress as Progress,
    Real as Real,
    finite_real as finite_real,
    numeric as numeric,
    part_of as part_of,
    phasor as phasor,
    row_blocks as row_blocks,
    small_phasor as small_phasor,
    typical_step as typical_step,
)
from ._calibration import Calibration as Calibration
from ._capture import (
    ARRAY_NAMES as ARRAY_NAMES,
    Capture as Capture,
    channel_index as channel_index,
    is_raw_import as is_raw_import,
    require_phase as require_phase,
    valid_samples as valid_samples,
    with_pulses as with_pulses,
)
from ._comparison import Change as Change, Comparison as Comparison
from ._drawable import PICTURE_SUFFIXES as PICTURE_SUFFIXES, Drawable as Drawable
from ._error_budget import DB_PER_NEPER as DB_PER_NEPER, CalibrationErrors as CalibrationErrors
from ._errors import (
    DamagedBurstError as DamagedBurstError,
    InputError as InputError,
    InstrumentError as InstrumentError,
    IsarlabError as IsarlabError,
    IsarlabWarning as IsarlabWarning,
    RunStoppedError as RunStoppedError,
    explained as explained,
    is_out_of_memory as is_out_of_memory,
    naming as naming,
    require_choice as require_choice,
    suggest as suggest,
    warn as warn,
)
from ._fixes import DAY_S as DAY_S, Fix as Fix, Site as Site, of_one_target as of_one_target, same_target as same_target
from ._geometry import (
    SPEED_OF_LIGHT_M_S as SPEED_OF_LIGHT_M_S,
    Geometry as Geometry,
    antenna_positions as antenna_positions,
    centre_offset_m as centre_offset_m,
    centre_range_m as centre_range_m,
    geometry_of as geometry_of,
    has_geometry as has_geometry,
    is_whole_circle as is_whole_circle,
    nearest_angle as nearest_angle,
    valid_angles_deg as valid_angles_deg,
    wavenumber as wavenumber,
)
from ._grid import Grid as Grid
from ._image import (
    COLUMN_AXES as COLUMN_AXES,
    Image as Image,
    column_axis as column_axis,
    cross_range_axis as cross_range_axis,
)
from ._interchange import (
    POSE_ARRAYS as POSE_ARRAYS,
    POSE_LABELS as POSE_LABELS,
    port_matrices as port_matrices,
    pose_of_pulse as pose_of_pulse,
)
from ._outcomes import (
    BatchItem as BatchItem,
    BatchResult as BatchResult,
    CheckReport as CheckReport,
    Plan as Plan,
    Verdict as Verdict,
)
from ._polarisation import (
    CIRCULAR as CIRCULAR,
    LEAST_TILT_APART_DEG as LEAST_TILT_APART_DEG,
    LINEAR as LINEAR,
    PAULI as PAULI,
    TILTED as TILTED,
    PolarStandard as PolarStandard,
    matrix_rows as matrix_rows,
    polar_standard as polar_standard,
    require_distinct_tilts as require_distinct_tilts,
)
from ._profiles import RangeProfiles as RangeProfiles
from ._provenance import Provenance as Provenance, Step as Step
from ._rail import Rail as Rail, rail_through as rail_through
from ._rcs import (
    BUDGET_TERMS as BUDGET_TERMS,
    CROSS_POLAR_TERM as CROSS_POLAR_TERM,
    RcsPattern as RcsPattern,
    main_cut as main_cut,
)
from ._resolution import (
    SPOT_PER_CELL as SPOT_PER_CELL,
    Resolution as Resolution,
    has_height as has_height,
    resolution_for as resolution_for,
    resolution_of as resolution_of,
    spot_cells_m as spot_cells_m,
)
from ._resources import (
    limited_threads as limited_threads,
    require_memory as require_memory,
    single_threaded_blas as single_threaded_blas,
    thread_count as thread_count,
)
from ._scatterers import PolarScatterer as PolarScatterer, Scatterer as Scatterer, ScattererFit as ScattererFit
from ._settings import Quantity as Quantity, Settings as Settings
from ._spectrogram import Spectrogram as Spectrogram
from ._track import TRACK_ARRAYS as TRACK_ARRAYS, Track as Track, east_north_up_m as east_north_up_m
from ._units import has_units as has_units, looks_like_number as looks_like_number, parse_quantity as parse_quantity
from ._volume import VOLUME_AXES as VOLUME_AXES, Volume as Volume, power_of_volume as power_of_volume
from ._waveform import Waveform as Waveform
