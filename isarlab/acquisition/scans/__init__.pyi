from ._choice import scan_of as scan_of
from ._geometry import geometry_arrays as geometry_arrays
from ._order import move_s as move_s, quickest_order as quickest_order
from ._scan import Scan as Scan
from ._several_axes import last_places as last_places
from ._steady_turn import turning_speed_deg_s as turning_speed_deg_s
from ._table_scan import last_angle_deg as last_angle_deg
