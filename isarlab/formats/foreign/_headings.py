"""What a column's heading says that it holds: 'Freq(Hz)', 'S21_re', 'db:Trc1_S21', 'Azimuth [deg]'."""

import re
from dataclasses import dataclass

from isarlab.formats.foreign._sweeps import HERTZ

_UNITS = {
    **{name: name for name in HERTZ},
    **dict.fromkeys(("db", "dbm", "log", "logmag", "mlog"), "db"),
    **dict.fromkeys(("lin", "linear", "linmag", "mlin", "abs"), "linear"),
    **dict.fromkeys(("deg", "degs", "degree", "degrees"), "deg"),
    **dict.fromkeys(("rad", "radian", "radians"), "rad"),
    "s": "s",
}
_ROLES = {
    **dict.fromkeys(("f", "freq", "frequency", "frequencies", "stimulus"), "frequency"),
    **dict.fromkeys(("re", "real", "i"), "real"),
    **dict.fromkeys(("im", "imag", "imaginary", "q"), "imaginary"),
    **dict.fromkeys(("mag", "magnitude", "amp", "amplitude"), "magnitude"),
    **dict.fromkeys(("phase", "pha", "phs", "arg", "ang"), "phase"),
    **dict.fromkeys(("angle", "az", "azimuth", "aspect", "theta", "phi", "rotation", "turntable"), "angle"),
    **dict.fromkeys(("t", "time"), "time"),
}
_ROLE_OF_UNIT = {
    **dict.fromkeys(HERTZ, "frequency"),
    "db": "magnitude",
    "linear": "magnitude",
    "deg": "phase",
    "rad": "phase",
}


@dataclass(frozen=True)
class Heading:
    """Each is "" where the heading does not say."""

    role: str
    unit: str
    channel: str


def read_heading(text: str) -> Heading:
    text = re.sub(r"(?<=[a-z])([kMGT]?Hz|Deg|Rad)\b", r" \1", text.replace("°", " deg "))
    text = re.sub(r"(?i)\bS[\[(](\d),(\d)[\])]", r"S\1\2", text)
    words = re.findall(r"[^\W_]+(?:,\d+)?", re.sub(r"(?i)(?<![a-z])(s\d\d)(?=[a-z])", r"\1 ", text))
    units = [_UNITS[word.lower()] for word in words if word.lower() in _UNITS]
    roles = [_ROLES[word.lower()] for word in words if word.lower() in _ROLES]
    rest = [word for word in words if word.lower() not in _UNITS and word.lower() not in _ROLES]
    parameter = next((word.upper() for word in rest if re.fullmatch(r"[sS]\d\d", word)), "")
    unit = units[-1] if units else ""
    role = roles[-1] if roles else _ROLE_OF_UNIT.get(unit, "")
    if role == "angle" and parameter:
        role = "phase"
    # Analysers write these two with no unit, and mean a linear magnitude and degrees.
    if not unit and re.search(r"(?i)^mag:|\(mag\)", text):
        unit = "linear"
    if not unit and text.lower().startswith("ang:"):
        unit = "deg"
    return Heading(role, unit, parameter or " ".join(word for word in rest if word.lower() != "part"))
