from ._connection import Connection as Connection, PositionLostError as PositionLostError, UnsafeError as UnsafeError
from ._registry import driver_class as driver_class
