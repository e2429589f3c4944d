from ._apply import apply_calibration as apply_calibration, require_fit as require_fit
from ._measure import measure_calibration as measure_calibration
from ._standards import Standard as Standard, echo_at_range as echo_at_range
