from ._forming import (
    check_box as check_box,
    require_height as require_height,
    target_box_m as target_box_m,
    voxels_of as voxels_of,
)
from ._zones import zone_of as zone_of
