from ._pattern import rcs_pattern as rcs_pattern
from ._result import RcsRequest as RcsRequest
