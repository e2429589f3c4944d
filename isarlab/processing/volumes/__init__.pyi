from ._forming import check_box as check_box, require_height as require_height, voxels_of as voxels_of
