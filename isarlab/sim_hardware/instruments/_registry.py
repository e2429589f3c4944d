"""The simulator for each driver's name, and the form of the address that reaches it."""

from collections.abc import Callable

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments._server import HOST, Instrument
from isarlab.sim_hardware.instruments.turntable import (
    SimulatedEmCenter,
    SimulatedEsp301,
    SimulatedEts2090,
    SimulatedGrbl,
    SimulatedRotctld,
)
from isarlab.sim_hardware.instruments.vna import (
    SimulatedCopperMountain,
    SimulatedEna,
    SimulatedFieldFox,
    SimulatedLibreVna,
    SimulatedNanoVna,
    SimulatedNanoVnaV2,
    SimulatedPna,
    SimulatedRohdeSchwarz,
)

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
