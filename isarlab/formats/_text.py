"""The one place where users' text files are decoded."""

import codecs
import re
from pathlib import Path

from isarlab.core import InputError
from isarlab.formats._containers import require_file

MOST_TEXT_BYTES = 1_000_000_000

# UTF-32 comes first, as its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and spreadsheets put for a space and for a minus sign, and marks that show nothing.
_PLAIN = {0xA0: " ", 0x202F: " ", 0x2212: "-", 0xFEFF: None, 0x200B: None}


def read_text(path: Path, most_bytes: int = MOST_TEXT_BYTES) -> str:
    """With LF line ends. What is not Unicode is read as Windows-1252: numbers are alike in any code page."""
    require_file(path)
    try:
        if path.stat().st_size > most_bytes:
            raise InputError(f"{path} is larger than the {most_bytes / 1e6:g} MB that such a file may be")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    start = content[:200]
    if encoding == "utf-8" and start.count(0) > 0.4 * len(start):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{path} is cut short, or is not text") from None
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    if not text.isascii():
        text = text.translate(_PLAIN)
    return (text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text).rstrip(
        "\x1a\x00"
    )


def is_unicode(path: Path) -> bool:
    content = path.read_bytes()
    return 0 in content or content.decode(errors="ignore").encode() == content


def unquoted(text: str) -> str:
    """Without a spreadsheet's quotes. A comma in a quoted number is a decimal one."""
    if '"' not in text:
        return text
    return re.sub(r'"([^"\n]*)"', lambda cell: re.sub(r"^([-+]?\d*),(\d+(?:[eE][-+]?\d+)?)$", r"\1.\2", cell[1]), text)
