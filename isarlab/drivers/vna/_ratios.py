"""Receiver ratios, which one maker writes B/R1 and another b2/a1."""

import re
from dataclasses import dataclass

_WAVE = r"[ab][1-4]|[A-D]|R[1-4]?"


@dataclass(frozen=True)
class Ratio:
    """Each wave is a for outgoing or b for incoming, and a port."""

    upper: str
    lower: str

    @property
    def source_port(self) -> int:
        """That of the reference wave; or else port 1."""
        return int(self.lower[1]) if self.lower[0] == "a" else 1


def ratio_of(channel: str) -> Ratio | None:
    match = re.fullmatch(f"({_WAVE})/({_WAVE})", channel)
    return Ratio(_wave(match[1]), _wave(match[2])) if match else None


def channel_name(text: str) -> str | None:
    """In its usual case; None if it is neither an S-parameter nor a ratio."""
    name = re.sub(r"[AB]\d", lambda match: match[0].lower(), text.upper())
    return name if re.fullmatch("S[1-4][1-4]", name) or ratio_of(name) else None


def source_port(channel: str) -> int:
    return ratio.source_port if (ratio := ratio_of(channel)) else int(channel[2])


def _wave(name: str) -> str:
    if name[0] == "R":
        return f"a{name[1:] or 1}"
    return f"b{'ABCD'.index(name) + 1}" if len(name) == 1 else name
