from ._pattern import rcs_pattern as rcs_pattern
