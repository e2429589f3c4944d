from ._find import Request as Request, music_image as music_image, scatterers_of as scatterers_of
from ._hua_bounds import (
    pencil_frequency_variance as pencil_frequency_variance,
    point_frequency_variance as point_frequency_variance,
)
from ._matrices import matrices_of as matrices_of
