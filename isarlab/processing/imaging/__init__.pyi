from ._any_position import AnyPosition as AnyPosition
from ._backprojection import backproject as backproject, windowed_samples as windowed_samples
from ._doppler_bands import without_doppler_bands as without_doppler_bands
from ._echo_finder import SURVEY_WINDOW as SURVEY_WINDOW, detection_threshold as detection_threshold
from ._frames import Extent as Extent, middle_part as middle_part, without_aliases as without_aliases
from ._gain_in_space import (
    aims_of as aims_of,
    interpolation as interpolation,
    mean_gain_in_space as mean_gain_in_space,
    spreading_and_pattern as spreading_and_pattern,
)
from ._gridding import (
    check_request as check_request,
    grid_for as grid_for,
    lay_grid as lay_grid,
    require_even as require_even,
    round_down as round_down,
    warn_if_ambiguous as warn_if_ambiguous,
    warn_if_coarse as warn_if_coarse,
    warn_if_migrating as warn_if_migrating,
)
from ._moving_sweeps import MovingSweeps as MovingSweeps
from ._nufft import Nufft1d as Nufft1d, wrapped as wrapped
from ._path import ProjectionPath as ProjectionPath, even_step as even_step
from ._plane_waves import PlaneWaves as PlaneWaves
from ._profiles import (
    range_axis_m as range_axis_m,
    range_profiles as range_profiles,
    strongest_echo_m as strongest_echo_m,
    survey_profiles as survey_profiles,
)
from ._projector import Projector as Projector, plan_path as plan_path, require_grid_memory as require_grid_memory
from ._range_doppler import range_doppler as range_doppler, scaled_range_doppler as scaled_range_doppler
from ._resampled import Reduced as Reduced, reduced as reduced
from ._search_space import PIXELS_PER_CELL as PIXELS_PER_CELL, SearchSpace as SearchSpace
from ._sparse import sparse_image as sparse_image
from ._spreading import mean_gain as mean_gain, range_weights as range_weights
from ._survey import WIDE_APERTURE_DEG as WIDE_APERTURE_DEG, axis_cells_m as axis_cells_m, frame_target as frame_target
