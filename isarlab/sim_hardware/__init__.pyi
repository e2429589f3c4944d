from ._bench import Bench as Bench
from ._clock import Clock as Clock, DrivenClock as DrivenClock
from ._drive import Drive as Drive
from ._faults import (
    BURST_FAULTS as BURST_FAULTS,
    MOVE_FAULTS as MOVE_FAULTS,
    QUIRKS as QUIRKS,
    SWEEP_FAULTS as SWEEP_FAULTS,
    Fault as Fault,
)
from ._operator import SimulatedOperator as SimulatedOperator
from ._wiring import Wiring as Wiring
