"""The simulator for each driver's name, and the form of the address that reaches it."""

from collections.abc import Callable

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware._ets_lindgren import SimulatedEmCenter, SimulatedEts2090
from isarlab.sim_hardware._grbl import SimulatedGrbl
from isarlab.sim_hardware._keysight_ena import SimulatedCopperMountain, SimulatedEna
from isarlab.sim_hardware._keysight_fieldfox import SimulatedFieldFox
from isarlab.sim_hardware._keysight_pna import SimulatedPna
from isarlab.sim_hardware._librevna import SimulatedLibreVna
from isarlab.sim_hardware._nanovna import SimulatedNanoVna
from isarlab.sim_hardware._nanovna_v2 import SimulatedNanoVnaV2
from isarlab.sim_hardware._newport_esp301 import SimulatedEsp301
from isarlab.sim_hardware._rohde_schwarz import SimulatedRohdeSchwarz
from isarlab.sim_hardware._rotctld import SimulatedRotctld
from isarlab.sim_hardware._server import HOST, Instrument

_VISA = f"TCPIP::{HOST}::{{}}::SOCKET"
_SERIAL = f"socket://{HOST}:{{}}"

SIMULATORS: dict[str, tuple[Callable[[Bench], Instrument], str]] = {
    "keysight-pna": (SimulatedPna, _VISA),
    "keysight-ena": (SimulatedEna, _VISA),
    "keysight-fieldfox": (SimulatedFieldFox, _VISA),
    "copper-mountain": (SimulatedCopperMountain, _VISA),
    "rohde-schwarz": (SimulatedRohdeSchwarz, _VISA),
    "librevna": (SimulatedLibreVna, _VISA),
    "nanovna": (SimulatedNanoVna, _SERIAL),
    "nanovna-v2": (SimulatedNanoVnaV2, _SERIAL),
    "litevna": (SimulatedNanoVnaV2, _SERIAL),
    "grbl": (SimulatedGrbl, _SERIAL),
    "rotctld": (SimulatedRotctld, _SERIAL),
    "newport-esp301": (SimulatedEsp301, _SERIAL),
    "ets-2090": (SimulatedEts2090, _VISA),
    "ets-emcenter": (SimulatedEmCenter, _SERIAL),
}
