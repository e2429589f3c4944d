from ._apply import apply_calibration as apply_calibration
from ._matching import cut_to as cut_to
from ._measure import measure_calibration as measure_calibration
from ._standards import Standard as Standard
