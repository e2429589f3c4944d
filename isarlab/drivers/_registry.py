"""The drivers, by the name that a campaign file gives them."""

from collections.abc import Callable

from isarlab.drivers.turntable._grbl import Grbl
from isarlab.drivers.turntable._protocol import Turntable
from isarlab.drivers.vna._keysight_pna import KeysightPna
from isarlab.drivers.vna._protocol import Vna

VNAS: dict[str, Callable[..., Vna]] = {"keysight-pna": KeysightPna}
TURNTABLES: dict[str, Callable[..., Turntable]] = {"grbl": Grbl}
