from ._ets_lindgren import SimulatedEmCenter as SimulatedEmCenter, SimulatedEts2090 as SimulatedEts2090
from ._grbl import SimulatedGrbl as SimulatedGrbl
from ._newport_esp301 import SimulatedEsp301 as SimulatedEsp301
from ._rotctld import SimulatedRotctld as SimulatedRotctld
from ._text import SimulatedTextTable as SimulatedTextTable
