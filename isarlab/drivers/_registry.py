"""The drivers, by the name that a campaign file gives them. Other packages add theirs as entry points."""

from importlib.metadata import EntryPoint, entry_points
from typing import Any

from isarlab.core import InputError, require_choice

_BUILT_IN = {
    "vna": {
        "keysight-pna": "_keysight_pna:KeysightPna",
        "keysight-ena": "_keysight_ena:KeysightEna",
        "keysight-fieldfox": "_keysight_fieldfox:KeysightFieldFox",
        "copper-mountain": "_copper_mountain:CopperMountain",
        "rohde-schwarz": "_rohde_schwarz:RohdeSchwarz",
        "anritsu": "_anritsu:Anritsu",
        "hp-8753": "_hp:Hp8753",
        "hp-8720": "_hp:Hp8720",
        "hp-8510": "_hp:Hp8510",
        "librevna": "_librevna:LibreVna",
        "nanovna": "_nanovna:NanoVna",
        "nanovna-v2": "_nanovna_v2:NanoVnaV2",
        "litevna": "_nanovna_v2:LiteVna",
    },
    "turntable": {
        "grbl": "_grbl:Grbl",
        "rotctld": "_rotctld:Rotctld",
        "newport-esp301": "_newport_esp301:NewportEsp301",
        "ets-2090": "_ets_lindgren:Ets2090",
        "ets-emcenter": "_ets_lindgren:EmCenter",
        "text": "_text:TextTable",
        "manual": "_manual:Manual",
    },
}


def driver_class(kind: str, name: str) -> Any:
    """A built-in name always means the built-in driver."""
    group = f"isarlab.{kind}"
    known = {name: EntryPoint(name, f"isarlab.drivers.{kind}.{home}", group) for name, home in _BUILT_IN[kind].items()}
    if name not in known:
        known |= {point.name: point for point in entry_points(group=group)}
    require_choice("driver", name, known)
    try:
        return known[name].load()
    except Exception as error:
        raise InputError(f"the driver '{name}' ({known[name].value}) does not load: {error}") from error
