"""Numbers in file names: az_-12.5, m12p5deg, neg10."""

import re
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from isarlab.core import InputError, Real, warn
from isarlab.formats.foreign.tables import UNITS

_DIGITS = r"[0-9]+(?:[.,p][0-9]+)?"
_SIGNS = {"": 1, "+": 1, "p": 1, "pos": 1, "plus": 1, "-": -1, "\u2212": -1, "m": -1, "n": -1, "neg": -1, "minus": -1}
_SIGNED = f"({'|'.join(map(re.escape, sorted(_SIGNS, key=len, reverse=True)))})({_DIGITS})"
_ANGLE_WORDS = r"(?<![a-z])(az|azi|azim|azimuth?|ang|angle|winkel|theta|phi|rot|rotation|asp|aspect|yaw)(?![a-z])|deg|°"


def natural_order(name: str) -> list[int | str]:
    return [int(piece) if index % 2 else piece.lower() for index, piece in enumerate(re.split("([0-9]+)", name))]


def number_by_pattern(pattern: str, name: str) -> str:
    """The text at the pattern's {}, with a plain sign and point. A * stands for anything."""
    if pattern.count("{}") != 1 or pattern.count("*") > 4:
        raise InputError(f"from_name must hold one {{}} where the number stands, and at most four *, not '{pattern}'")
    before, after = (re.escape(part).replace(r"\*", ".*?") for part in pattern.split("{}"))
    if match := re.fullmatch(before + _SIGNED + after, name, re.IGNORECASE):
        return repr(_SIGNS[match[1].lower()] * _unsigned(match[2]))
    if match := re.fullmatch(f"{before}(.+){after}", name, re.IGNORECASE):
        return match[1]
    raise InputError(f"{name} does not fit from_name '{pattern}'")


def angles_in(stems: Sequence[str]) -> Real:
    """The one number that varies across the names. Raises with the reason where there is no such thing."""
    pieces = [re.split(f"({_DIGITS})", stem.lower()) for stem in stems]
    usual = sorted(map(len, pieces))[len(pieces) // 2]
    for stem, its in zip(stems, pieces, strict=True):
        if len(its) != usual or usual == 1:
            raise InputError(f"'{stem}' has no number, or is not named like the others")
    columns = list(zip(*pieces, strict=True))
    varying = {index | 1 for index, column in enumerate(columns) if len(set(column)) > 1}
    if len(varying) != 1 or (place := varying.pop()) == len(columns):
        raise InputError("the names do not differ in one number alone")
    values = np.array([_unsigned(digits) for digits in columns[place]])
    values *= _signs(columns[place - 1], values, first=place == 1)
    before, after = (re.findall("[a-z]+|°", columns[at][0]) for at in (place - 1, place + 1))
    stated = (
        after[0] if after and (after[0] in UNITS) and (len(after[0]) > 2 or columns[place + 1][0][0].isalpha()) else ""
    )
    stated = stated or (before[-1] if before and before[-1] in ("rad", "mrad") else "")
    if stated and UNITS[stated].kind != "angle":
        raise InputError(f"the number in '{stems[0]}' is in {stated}, which is no angle")
    # No counter or clock has a sign or a fraction.
    may_count = values.min() >= 0 and not (values % 1).any()
    named = re.search(
        _ANGLE_WORDS, " ".join([re.sub("(m|n|p|neg|pos)$", "", word) for word in before[-2:]] + before[-2:] + after[:1])
    )
    if may_count and not stated and not named:
        warn(f"the numbers in names such as '{stems[0]}' are read as degrees; if they only count, write a descriptor")
    return values * (UNITS[stated].factor if stated else 1) + 0.0


def pattern_like(name: str) -> str:
    """A from_name to start from: the likeliest number is the {}, and the others may be anything."""
    stem, dot, suffix = name.rpartition(".")
    numbers = list(re.finditer(rf"(?:(?<![^\W_])[-+mp])?{_DIGITS}", stem))
    if not numbers:
        return f"NAME_{{}}{dot}{suffix}"
    near = [one for one in numbers if re.search(_ANGLE_WORDS, stem[max(0, one.start() - 6) : one.end() + 3].lower())]
    start, end = (near or numbers[-1:])[0].span()
    before, after = (re.sub(r"[0-9](.*[0-9])?", "*", part) for part in (stem[:start], stem[end:]))
    return f"{before}{{}}{after}{dot}{suffix}"


def _signs(befores: Sequence[str], values: Real, first: bool) -> Real:
    shared = "".join(same[0] for same in takewhile(lambda same: len(set(same)) == 1, zip(*befores, strict=False)))
    marks = [before.removeprefix(shared) for before in befores]
    if any(marks):
        if not set(marks) <= _SIGNS.keys():
            raise InputError("the names differ in more than a number and its sign")
        return np.array([_SIGNS[mark] for mark in marks], float)
    # Every name has the same text before its number, so that text may or may not end in a minus sign.
    if re.search(rf"({'^|' * first}[\s_=(-])(-|\u2212|m|neg|minus)$", shared):
        return -np.ones(values.size)
    if shared.endswith("-") and values.min() > 0:
        raise InputError("every number follows a hyphen, which may be a minus sign or not")
    return np.ones(values.size)


def _unsigned(digits: str) -> float:
    return float(re.sub("[,pP]", ".", digits))
