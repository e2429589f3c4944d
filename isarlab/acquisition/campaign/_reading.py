"""Reads a campaign from a file or a dictionary, and compares it with the one that a run began with."""

import os
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import yaml

from isarlab.acquisition.campaign._campaign import Campaign
from isarlab.acquisition.campaign._instrument import OWN_OBJECT
from isarlab.core import InputError
from isarlab.formats import parse_yaml, read_yaml

CampaignSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

# How the instruments are reached and waited for changes nothing that is measured.
_FREE_TO_CHANGE = {"address", "timeout_s", "baud", "dtr", "retries", "speed", "faults"}
_FREE_TO_CHANGE |= {"limits_deg", "limits_m", "tolerance_deg", "tolerance_m"}


def read_campaign(
    source: CampaignSource, simulator: Mapping[str, Collection[str]] | None = None, own: Collection[str] = ()
) -> tuple[Campaign, str]:
    """The settings, and the text that is stored with the capture.

    `simulator`, if the campaign is to be simulated, has the words that it knows. `own` names the sections whose
    instruments a script hands in.
    """
    if isinstance(source, Mapping):
        name, text = "the campaign", yaml.safe_dump(_plain(source, "campaign"), sort_keys=False, allow_unicode=True)
        content = parse_yaml(text, name)
    elif isinstance(source, str | os.PathLike):
        name, (content, text) = str(source), read_yaml(Path(source))
    else:
        raise InputError(f"a campaign is a file's name or a dictionary, not a {type(source).__name__}")
    folder = Path() if isinstance(source, Mapping) else Path(source).parent
    for role in own:
        sections = content.get("axes") if isinstance(content, dict) and role not in ("radar", "turntable") else content
        if not isinstance(sections, dict) or not isinstance(sections.get(role), dict):
            raise InputError(f"{name} needs a '{role}' section, to say what the object that is handed in must do")
        sections[role] |= {"driver": OWN_OBJECT, "address": None}
        text = yaml.safe_dump(content, sort_keys=False, allow_unicode=True)
    return Campaign.read(content, name, {"simulator": simulator, "folder": folder}), text


def campaign_of_text(text: str, source: str) -> Campaign:
    return Campaign.read(parse_yaml(text, source), source)


def measuring_settings(campaign: Campaign, simulated: bool) -> dict[str, Any]:
    """Whatever bears on what is measured, by dotted name."""
    return dict(_flattened(campaign.model_dump(mode="json", exclude=set() if simulated else {"simulation"})))


def _flattened(content: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in content.items():
        if isinstance(value, dict) and value:
            yield from _flattened(value, f"{prefix}{name}.")
        elif name not in _FREE_TO_CHANGE:
            yield prefix + name, value


def _plain(value: Any, name: str) -> Any:
    """A script's value as YAML can hold it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item, f"{name}.{key}") for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist(), name)
    if isinstance(value, list | tuple):
        return [_plain(item, name) for item in value]
    if isinstance(value, complex):
        return str(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or type(value) in (str, int, float, bool):
        return value
    raise InputError(f"{name} must be a number, a text, a list or a dictionary, not a {type(value).__name__}")
