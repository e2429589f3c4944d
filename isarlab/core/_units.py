"""Numbers as people write them in a file: 8e9, 8 GHz, 50 ms."""

import math
import re

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S*)\s*", re.ASCII)

# By the ending of a name; the longer endings come first.
_UNITS: dict[str, dict[str, float]] = {
    "_m_s2": {"m/s2": 1, "g": 9.80665},
    "_deg_s2": {"deg/s2": 1},
    "_m_s": {"m/s": 1, "mm/s": 1e-3, "km/h": 1 / 3.6, "kn": 1852 / 3600},
    "_deg_s": {"deg/s": 1, "°/s": 1, "rpm": 6},
    "_hz": {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12, "MS/s": 1e6},
    "_m": {"m": 1, "mm": 1e-3, "cm": 1e-2, "km": 1e3},
    "_mm": {"mm": 1, "cm": 10, "m": 1000},
    "_s": {"s": 1, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9, "ps": 1e-12, "min": 60},
    "_deg": {"deg": 1, "°": 1, "rad": 180 / math.pi},
    "_db": {"dB": 1},
    "_dbm": {"dBm": 1},
    "_dbsm": {"dBsm": 1},
}


def looks_like_number(text: str) -> bool:
    return _NUMBER_AND_UNIT.fullmatch(text) is not None


def has_units(name: str) -> bool:
    return name.endswith(tuple(_UNITS))


def parse_quantity(text: str, name: str) -> float:
    """The value in the unit that ends `name`. Raises ValueError with the mend."""
    units = next((units for ending, units in _UNITS.items() if name.endswith(ending)), {})
    match = _NUMBER_AND_UNIT.fullmatch(text)
    factor = {"": 1.0, **{unit.lower(): size for unit, size in units.items()}}.get(match[2].lower()) if match else None
    if match is None or factor is None:
        if re.search(r"\d,\d", text):
            raise ValueError(f"'{text}' has a comma; write a decimal point, and no thousands separator")
        raise ValueError(f"'{text}' is not a number" + (f" in {', '.join(units)}" if units else ""))
    value = float(match[1]) * factor
    if not math.isfinite(value):
        raise ValueError(f"'{text}' is too large")
    return value
