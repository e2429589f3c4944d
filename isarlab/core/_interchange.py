"""Values as other libraries hold them: xarray's labelled arrays, and scikit-rf's networks."""

import importlib
import math
import re
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from isarlab.core._arrays import Complex, Real
from isarlab.core._errors import InputError

if TYPE_CHECKING:
    from isarlab.core._capture import Capture

POSE_ARRAYS = ("time_s", "angle_deg", "elevation_deg", "range_m", "antenna_m", "receiver_m", "reference_range_m")
POSE_LABELS = ("scale", "from_sweep_files", "angles_estimated", "magnitude_only", "dwell_s", "epoch_utc")


def labelled(name: str, values: Any, dims: Sequence[str], coords: Mapping[str, Any], **attrs: Any) -> Any:
    """An xarray.DataArray. A coordinate is a dimension's values, or a pair of a dimension and values along it."""
    present = {
        key: (list(item) if key == "channel" else item)
        for key, item in coords.items()
        if item is not None and not (key != "channel" and isinstance(item, tuple) and item[1] is None)
    }
    # netCDF has neither None nor booleans.
    plain = {key: int(item) if isinstance(item, bool) else item for key, item in attrs.items() if item is not None}
    return _library("xarray", "xarray").DataArray(values, present, dims, name, plain)


def capture_to_xarray(capture: "Capture") -> Any:
    coords: dict[str, Any] = {"channel": capture.channels, "frequency_hz": capture.frequency_hz}
    for name in (*POSE_ARRAYS, "valid"):
        values = getattr(capture, name)
        if np.ndim(values) == 2:
            coords |= {f"{name[:-2]}_{axis}_m": ("pulse", part) for axis, part in zip("xyz", values.T, strict=True)}
        else:
            coords[name] = ("pulse", values) if np.ndim(values) else values
    coords |= {f"reading_{name}": ("pulse", values) for name, values in capture.readings.items()}
    labels = {name: getattr(capture, name) for name in (*POSE_LABELS, "trusted_hz", "noise_floor_db")}
    return labelled("samples", capture.samples, ("channel", "pulse", "frequency_hz"), coords, **labels)


def pose_of_pulse(capture: "Capture", pulse: int) -> dict[str, Any]:
    """What a lone sweep needs beside its samples, as JSON values."""
    arrays = {name: values for name in POSE_ARRAYS if (values := getattr(capture, name)) is not None}
    pose = {name: (values[pulse] if values.ndim else values).tolist() for name, values in arrays.items()}
    return pose | {name: label for name in POSE_LABELS if (label := getattr(capture, name)) is not None}


def port_matrices(capture: "Capture", ports: int | None = None) -> tuple[Real, Complex, dict[str, str]]:
    """Ascending frequencies; S (pulse, frequency, port, port), zero where nothing was measured; and each channel's Sij.

    S-parameters keep their places if there are ports enough. Other channels fill the matrix row by row.
    """
    if capture.magnitude_only:
        raise InputError("this capture has no phase, so it makes no S-parameters; write it as CSV")
    named = [re.fullmatch(r"S([1-9])([1-9])", name) for name in capture.channels]
    places = [(int(match[1]) - 1, int(match[2]) - 1) for match in named if match]
    needed = 1 + max(map(max, places)) if all(named) else math.ceil(math.sqrt(len(named)))
    ports = ports or needed
    if len(named) > ports**2:
        raise InputError(f"{len(named)} channels need {needed} ports; write .s{needed}p, or choose one channel")
    if not all(named) or needed > ports:
        places = [divmod(index, ports) for index in range(len(named))]
    order = np.argsort(capture.frequency_hz, kind="stable")
    matrices = np.zeros((*capture.samples.shape[1:], ports, ports), complex)
    for (row, column), samples in zip(places, capture.samples, strict=True):
        matrices[..., row, column] = samples[:, order]
    ports_of = {name: f"S{row + 1}{column + 1}" for name, (row, column) in zip(capture.channels, places, strict=True)}
    return capture.frequency_hz[order], matrices, ports_of


def capture_to_networks(capture: "Capture") -> list[Any]:
    skrf = _library("skrf", "scikit-rf")
    frequency_hz, matrices, ports_of = port_matrices(capture)
    return [
        skrf.Network(
            frequency=skrf.Frequency.from_f(frequency_hz, unit="Hz"),
            s=matrices[pulse],
            name=f"pulse_{pulse}",
            params={"channels": ports_of} | pose_of_pulse(capture, pulse),
        )
        for pulse in np.flatnonzero(capture.valid).tolist()
    ]


def fields_of_networks(networks: Any) -> dict[str, Any]:
    """Capture's arguments, with what `capture_to_networks` put in the networks' params."""
    if hasattr(networks, "nports") and not hasattr(networks, "ntwk_set"):
        networks = [networks]
    networks = list(networks) if hasattr(networks, "__getitem__") or hasattr(networks, "__iter__") else []
    if not networks or not all(hasattr(one, "s") and hasattr(one, "f") for one in networks):
        raise InputError("give a scikit-rf Network, or a list or a NetworkSet of them")
    first = networks[0]
    for number, one in enumerate(networks):
        if one.s.shape != first.s.shape or not np.allclose(one.f, first.f, rtol=1e-7, atol=0):
            raise InputError(f"network {number} has other ports or frequencies than network 0")
    ports = range(first.s.shape[1])
    places = {f"S{row + 1}{'_' * (len(ports) > 9)}{column + 1}": (row, column) for row in ports for column in ports}
    params = [one.params or {} for one in networks]
    ports_of = params[0].get("channels") or {name: name for name in places}
    fields = {name: [its[name] for its in params] for name in POSE_ARRAYS if all(name in its for its in params)}
    fields |= {name: fields[name][0] for name in fields if name.endswith("range_m") and not np.ptp(fields[name])}
    return {
        "samples": [[one.s[:, *places[port]] for one in networks] for port in ports_of.values()],
        "frequency_hz": first.f,
        "channels": tuple(ports_of),
        "from_sweep_files": True,
        **{name: params[0][name] for name in POSE_LABELS if name in params[0]},
        **fields,
    }


def _library(module: str, package: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(f"this needs {package}, which is not installed; run 'pip install {package}'") from None
