from ._plug_in import SimulatedBench as SimulatedBench
from ._registry import simulator_for as simulator_for
from ._server import HOST as HOST, Instrument as Instrument, Server as Server
from ._switch import SimulatedSwitch as SimulatedSwitch
