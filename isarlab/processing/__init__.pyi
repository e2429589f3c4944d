from ._bands import in_trusted_band as in_trusted_band, within_band as within_band
from ._bases import change_basis as change_basis, warn_unless_one_matrix as warn_unless_one_matrix
from ._centre import recentred as recentred
from ._compression import Burst as Burst, Compressor as Compressor, first_arrival as first_arrival
from ._other_plane import centred_at_height as centred_at_height
from ._peaks import peak_offsets as peak_offsets
from ._plausibility import warn_if_radians as warn_if_radians
from ._sectors import within_sector as within_sector
from ._sharpness import contrast as contrast, entropy as entropy
from ._windows import DEFAULT_WINDOW as DEFAULT_WINDOW, WINDOWS as WINDOWS, window_named as window_named
