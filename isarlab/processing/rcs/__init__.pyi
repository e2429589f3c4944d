from ._pattern import RcsRequest as RcsRequest, rcs_pattern as rcs_pattern
