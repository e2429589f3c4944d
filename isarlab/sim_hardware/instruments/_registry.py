"""The simulator for each driver's name, and the form of the address that reaches it."""

from collections.abc import Callable, Mapping
from functools import partial
from importlib.metadata import entry_points
from typing import Any

from isarlab.core import InputError
from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware._drive import Drive
from isarlab.sim_hardware.instruments._hislip import BehindHislip
from isarlab.sim_hardware.instruments._plug_in import LineByLine, SimulatedBench
from isarlab.sim_hardware.instruments._server import HOST, Instrument
from isarlab.sim_hardware.instruments.turntable import (
    SimulatedEmCenter,
    SimulatedEsp301,
    SimulatedEts2090,
    SimulatedGrbl,
    SimulatedRotctld,
    SimulatedTextTable,
)
from isarlab.sim_hardware.instruments.vna import (
    SimulatedAnritsu,
    SimulatedCopperMountain,
    SimulatedEna,
    SimulatedFieldFox,
    SimulatedHp,
    SimulatedLibreVna,
    SimulatedNanoVna,
    SimulatedNanoVnaV2,
    SimulatedPna,
    SimulatedRohdeSchwarz,
)

_VISA = f"TCPIP::{HOST}::{{}}::SOCKET"
_HISLIP = f"TCPIP::{HOST}::hislip0,{{}}::INSTR"
_SERIAL = f"socket://{HOST}:{{}}"

_BUILT_IN: dict[str, tuple[Callable[[Bench], Instrument], str]] = {
    "keysight-pna": (SimulatedPna, _VISA),
    "keysight-ena": (SimulatedEna, _VISA),
    "keysight-fieldfox": (SimulatedFieldFox, _VISA),
    "copper-mountain": (SimulatedCopperMountain, _VISA),
    "rohde-schwarz": (SimulatedRohdeSchwarz, _VISA),
    "anritsu": (SimulatedAnritsu, _VISA),
    **{f"hp-{model}": (partial(SimulatedHp, model=model), _HISLIP) for model in ("8753", "8720", "8510")},
    "librevna": (SimulatedLibreVna, _VISA),
    "nanovna": (SimulatedNanoVna, _SERIAL),
    "nanovna-v2": (SimulatedNanoVnaV2, _SERIAL),
    "litevna": (SimulatedNanoVnaV2, _SERIAL),
}
_ONE_AXIS: dict[str, tuple[Callable[[Drive], Instrument], str]] = {
    "rotctld": (SimulatedRotctld, _SERIAL),
    "ets-2090": (SimulatedEts2090, _VISA),
    "ets-emcenter": (SimulatedEmCenter, _SERIAL),
}
_SEVERAL_AXES: dict[str, Callable[[Bench, Mapping[str | None, Drive]], Instrument]] = {
    "grbl": SimulatedGrbl,
    "newport-esp301": SimulatedEsp301,
}


def simulator_for(
    driver: str,
    bench: Bench,
    address: str = "",
    options: Mapping[str, Any] | None = None,
    drives: Mapping[str | None, Drive] | None = None,
) -> tuple[Any, Instrument, str]:
    """The simulator; what to serve; and its address, with a gap for the port, in a form like that of `address`.

    `drives` are a controller's, by its own names for its axes, where None is its usual one. By default, the table.
    """
    drives = drives or {None: bench}
    drive = next(iter(drives.values()))
    if driver in _BUILT_IN:
        make, form = _BUILT_IN[driver]
        simulator = make(bench)
    elif driver in _ONE_AXIS:
        simulator, form = _ONE_AXIS[driver][0](drive), _ONE_AXIS[driver][1]
    elif driver in _SEVERAL_AXES:
        simulator, form = _SEVERAL_AXES[driver](bench, drives), _SERIAL
    elif driver == "text":
        simulator, form = SimulatedTextTable(drive, options or {}), _VISA if "::" in address else _SERIAL
    elif found := entry_points(group="isarlab.simulator", name=driver):
        simulator = LineByLine(found[driver].load()(SimulatedBench(_bench=bench, _drive=drive)))
        form = _VISA if "::" in address else _SERIAL
    else:
        raise InputError(f"there is no simulator for the driver '{driver}'")
    if form == _VISA and "hislip" in address.lower():
        form = _HISLIP
    elif form == _HISLIP and (address.upper().endswith("SOCKET") or "://" in address):
        form = _SERIAL if "://" in address else _VISA
    return simulator, BehindHislip(simulator) if form == _HISLIP else simulator, form
