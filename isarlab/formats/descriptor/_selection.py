"""A descriptor's `part`: some of an axis, by index, or of an array, by value."""

import re
from typing import Any

import numpy as np

from isarlab.core import InputError, Mask, parse_quantity, suggest


def chosen(part: dict[str, Any], places: dict[str, np.ndarray], arrays: dict[str, Any], count: int) -> Mask:
    """(count). Keys that are in neither `places` nor `arrays` are another axis's affair."""
    keep = np.ones(count, bool)
    for key, choice in part.items():
        if key in places:
            keep &= np.isin(places[key], _indices(key, choice, int(places[key].max()) + 1))
        elif key in arrays:
            low, high = sorted(_ends(key, choice))
            slack = 1e-9 * max(abs(low), abs(high), 1)
            keep &= (arrays[key] >= low - slack) & (arrays[key] <= high + slack)
        if not keep.any():
            raise InputError(f"part: nothing is left of {key}")
    return keep


def require_known(part: dict[str, Any], known: list[str]) -> None:
    for key in part.keys() - set(known):
        raise InputError(f"part: there is no axis or array '{key}'; {suggest(key, known)}")


def _indices(key: str, choice: Any, size: int) -> range:
    text = ":".join(map(str, choice)) if isinstance(choice, list) else str(choice)
    match = re.fullmatch(r"(\d{0,12})(?:(:)(\d{0,12})(?::([1-9]\d{0,11}))?)?", text.replace(" ", ""))
    if match is None or not text:
        raise InputError(f"part: {key} must be an index from 0, or [FIRST, END] or [FIRST, END, STEP], less END itself")
    first = int(match[1] or 0)
    end = int(match[3] or size) if match[2] else first + 1
    if end > size:
        raise InputError(f"part: {key} has only {size} steps")
    return range(first, end, int(match[4] or 1))


def _ends(key: str, choice: Any) -> list[float]:
    ends = choice if isinstance(choice, list) else [choice, choice]
    try:
        low, high = (parse_quantity(str(end), key) for end in ends)
    except ValueError as error:
        raise InputError(f"part: {key} must be one value, or [LOWEST, HIGHEST] ({error})") from None
    return [low, high]
