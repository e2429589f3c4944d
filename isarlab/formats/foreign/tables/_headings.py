"""What a column's heading says that it holds: 'Freq(Hz)', 'S21_re', 'db:Trc1_S21', 'Azimuth [deg]', 'range_km'."""

import re
import unicodedata
from dataclasses import dataclass

from isarlab.formats.foreign.tables._units import IN_BRACKETS, LEVEL_KINDS, UNITS

# Where a heading has words of several roles, as 'elevation angle' has, the first role here counts.
_WORDS_OF_ROLE = {
    "real": "re real realteil reel reelle",
    "imaginary": "im imag imaginary imaginarteil imaginaire",
    "phase": "phase pha phs ph arg fase",
    "magnitude": "mag magn magnitude amp ampl amplitude betrag",
    "frequency": "freq frq frequency frequencies stimulus frequenz frequence frecuencia frequenza",
    "elevation": "el elev elevation",
    "theta": "theta θ",
    "phi": "phi φ",
    "angle": "az azi azim azimuth azimut bearing brg aspect rotation rot turntable yaw winkel angle angulo angolo",
    "z": "height altitude alt",
    "range": "range rng distance dist standoff entfernung",
    "time": "time timestamp datetime elapsed utc epoch unix zeit temps tiempo",
    "date": "date datum",
    "channel": "pol polar polarisation polarization channel chan ch parameter param trace",
    "target": "target tgt track icao",
    "pulse": "pulse",
    "counter": "sweep repeat repetition run trial pass index idx row",
    "valid": "valid",
}
# These count only where no word above is there.
_LETTERS_OF_ROLE = {
    "real": "i",
    "imaginary": "q",
    "frequency": "f",
    "phase": "ang",
    "time": "t",
    "range": "r",
    "target": "id",
    "counter": "n",
    "x": "x",
    "y": "y",
    "z": "z",
}
_ROLE_OF_KIND = {"frequency": "frequency", "angle": "phase", "time": "time", **dict.fromkeys(LEVEL_KINDS, "magnitude")}
_KINDS_OF_ROLE = {
    **dict.fromkeys(("real", "imaginary"), ("linear", "sqrtm2")),
    **dict.fromkeys(("phase", "angle", "elevation", "theta", "phi"), ("angle",)),
    **dict.fromkeys(("x", "y", "z", "range"), ("length",)),
    "magnitude": LEVEL_KINDS,
    "frequency": ("frequency",),
    "time": ("time",),
}
VALUE_ROLES = ("real", "imaginary", "magnitude", "phase", "complex")
# 'range_rate' is no range, and 'angle_index' no angle.
_OTHER_QUANTITY = {"rate", "speed", "std", "stdev", "error", "err", "variance", "uncertainty", "span", "bandwidth"}
_OTHER_QUANTITY |= {"doppler", "resolution", "accuracy", "offset", "delay"}
_COUNTING = {"index", "idx", "no", "nr", "num", "number", "bin"}
_OF_A_TABLE = {"position", "pos", "table", "positioner", "rotator", "stage"}
_FILLERS = {"part", "rcs"}
_ROLE_WORDS = "|".join(word for words in _WORDS_OF_ROLE.values() for word in words.split())
_GLUED = re.compile(rf"({_ROLE_WORDS}|f|rcs)([kmgt]?hz|deg|m?rad|dbsm|db|km)", re.I)


@dataclass(frozen=True)
class Heading:
    """Each text is "" where the heading does not say.

    Attributes:
        unit: a key of UNITS that suits the role.
        channel: the words that are left, such as 'S21' or 'receiver'.
        odd_unit: what stands where a unit would, and is none that suits.
        by_unit: whether only the unit gave the role.
        is_rcs: whether it speaks of RCS.
    """

    role: str = ""
    unit: str = ""
    channel: str = ""
    odd_unit: str = ""
    by_unit: bool = False
    is_rcs: bool = False

    @property
    def kind(self) -> str:
        return UNITS[self.unit].kind if self.unit else ""


def read_heading(text: str) -> Heading:
    plain = _plainly_spelt(text)
    words = _words(plain)
    lower = [word.lower() for word in words]
    role, by_unit = _role(lower, plain)
    suiting = [word for word in lower if word in UNITS and UNITS[word].kind in _KINDS_OF_ROLE.get(role, ())]
    # In 'range in km', the first is no unit.
    unit = suiting[-1] if suiting else ""
    # VNAs write these two with no unit, and mean a linear magnitude and degrees.
    if not unit and re.search(r"(?i)^mag:|\(mag\)", text):
        unit = "linear"
    if not unit and text.lower().startswith("ang:"):
        unit = "deg"
    own = {*_WORDS_OF_ROLE.get(role, "").split(), _LETTERS_OF_ROLE.get(role), *suiting, *_FILLERS, "angle", "in"}
    rest = [word for word in words if word.lower() not in own]
    parameter = next((word.upper() for word in rest if re.fullmatch(r"(?i)s\d\d|[hv]{2}", word)), "")
    odd_unit = "" if unit else _odd_unit(plain, rest, role)
    is_rcs = "rcs" in lower or (bool(unit) and UNITS[unit].kind in ("dbsm", "m2", "sqrtm2"))
    return Heading(role, unit, parameter or " ".join(rest), odd_unit, by_unit, is_rcs)


def _plainly_spelt(text: str) -> str:
    text = re.sub("[°º˚]", " deg ", text.replace("Â", "").replace("√", "sqrt"))
    text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    text = text.replace("μ", "u").replace("[", "(").replace("]", ")").replace("{", "(").replace("}", ")")
    text = re.sub(r"(?i)m\s*(\^|\*\*)\s*2", "m2", text)
    text = re.sub(r"(?i)sqrt[\s_(]*m2\)?", " sqrtm2 ", text)
    text = re.sub(r"(?i)db[\s_(]*(sm|m2)\b", " dbsm ", text)
    for written, unit in IN_BRACKETS.items():
        text = re.sub(re.escape(written), f"({unit})", text, flags=re.I)
    return re.sub(r"(?i)\bS\((\d),(\d)\)", r"S\1\2", text)


def _words(text: str) -> list[str]:
    text = re.sub(r"(?i)(?<![a-z])(s\d\d|[hv]{2})(?=[a-z])", r"\1 ", text)
    words = []
    for word in re.findall(r"[^\W_]+(?:,\d+)?", text):
        if word.lower() in UNITS:
            words.append(word)
        elif glued := _GLUED.fullmatch(word):
            words += glued.groups()
        else:
            pieces = re.sub(r"(?<=[a-z])(?=dB|[kMGT]Hz)|(?<=[a-z]{2})(?=[A-Z])(?<!dB)", " ", word).split()
            known = any(piece.lower() in UNITS or re.fullmatch(_ROLE_WORDS, piece, re.I) for piece in pieces)
            words += pieces if known else [word]
    return words


def _role(words: list[str], text: str) -> tuple[str, bool]:
    """And whether only the unit gave it."""
    present = set(words)
    kind = next((UNITS[word].kind for word in reversed(words) if word in UNITS), "")
    role = next((role for role, its in _WORDS_OF_ROLE.items() if present & set(its.split())), "")
    if role in ("", "channel", "target", "counter", "pulse") and (kind or not role):
        role = next((role for role, letter in _LETTERS_OF_ROLE.items() if letter in present), "")
        if role in ("target", "counter") and len(words) > 1:
            role = ""
    if (
        present & _OTHER_QUANTITY
        or ("sigma" in present and role)
        or re.search(r"(?i)(/|\bper[\s_])\s*(s|sec|min|h)\b(?<!time/s)(?<!time / s)", text)
    ):
        return ("time", False) if role == "time" and not present & _OTHER_QUANTITY else ("", False)
    if present & _COUNTING and role not in ("target", "channel", "pulse") and role not in VALUE_ROLES:
        return "counter", False
    if kind in LEVEL_KINDS and role not in VALUE_ROLES:
        return "magnitude", True
    if role == "angle" and any(re.fullmatch(r"s\d\d|[hv]{2}", word) for word in words):
        return "phase", False
    if role == "elevation" and kind == "length":
        return "z", False
    if not role and present & _OF_A_TABLE and kind in ("angle", "length"):
        return "angle" if kind == "angle" else "x", False
    if not role and "rcs" in present and not kind:
        return "magnitude", False
    return role or _ROLE_OF_KIND.get(kind, ""), not role


def _odd_unit(text: str, rest: list[str], role: str) -> str:
    """A value's brackets may hold its channel, as in 'Re(Ephi)'. Those of anything else hold a unit."""
    if role not in _KINDS_OF_ROLE:
        return ""
    units = [word for word in rest if word.lower() in UNITS and (len(word) > 1 or role not in VALUE_ROLES)]
    if role in VALUE_ROLES:
        return " ".join(units)
    counted = [word for word in rest if word.lower() in ("step", "steps", "count", "counts", "ticks", "mil", "mils")]
    bracketed = [word for word in rest if re.search(rf"[(/][^()]*\b{re.escape(word)}\b", text)]
    return " ".join(units or counted or bracketed)
