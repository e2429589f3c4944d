from ._connection import (
    Connection as Connection,
    FrozenTraceError as FrozenTraceError,
    OverloadError as OverloadError,
    PositionLostError as PositionLostError,
    UnsafeError as UnsafeError,
)
from ._link import Link as Link, open_link as open_link
from ._registry import driver_class as driver_class
from ._switch import TextSwitch as TextSwitch
