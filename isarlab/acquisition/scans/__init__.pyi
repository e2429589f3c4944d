from ._choice import scan_of as scan_of
from ._scan import Scan as Scan
from ._steady_turn import turning_speed_deg_s as turning_speed_deg_s
from ._table_scan import geometry_arrays as geometry_arrays, last_angle_deg as last_angle_deg
