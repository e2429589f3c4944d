from ._anritsu import SimulatedAnritsu as SimulatedAnritsu
from ._hp import SimulatedHp as SimulatedHp
from ._keysight_ena import SimulatedCopperMountain as SimulatedCopperMountain, SimulatedEna as SimulatedEna
from ._keysight_fieldfox import SimulatedFieldFox as SimulatedFieldFox
from ._keysight_pna import SimulatedPna as SimulatedPna
from ._librevna import SimulatedLibreVna as SimulatedLibreVna
from ._nanovna import SimulatedNanoVna as SimulatedNanoVna
from ._nanovna_v2 import SimulatedNanoVnaV2 as SimulatedNanoVnaV2
from ._rohde_schwarz import SimulatedRohdeSchwarz as SimulatedRohdeSchwarz
