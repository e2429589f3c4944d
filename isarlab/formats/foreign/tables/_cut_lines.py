"""Tells a file that was cut inside its last number, which then reads as another number."""

import re
from collections.abc import Sequence

_PARTS = re.compile(r"[-+]?\d*(?:[.,](\d*))?(?:[eE][-+]?(\d*))?")
# With fewer rows than this above it, a short number in a column of mixed lengths is no surprise.
_ENOUGH_ROWS = 12
_ROWS_COMPARED = 200


def is_cut_number(column: Sequence[str]) -> bool:
    """`column` ends in the last number of a file that has no final line end."""
    found = [_PARTS.fullmatch(cell.strip()) for cell in column[-_ROWS_COMPARED:]]
    if len(found) < 2 or found[-1] is None:
        return False
    *above, (decimals, exponent) = [(len(parts[1] or ""), len(parts[2] or "")) for parts in found if parts]
    if not above:
        return False
    if exponent < min(its for _, its in above):
        return True
    fewest, alike = min(its for its, _ in above), len(set(above)) == 1
    if exponent:
        return False
    return decimals < fewest if alike and len(above) > 2 else len(above) >= _ENOUGH_ROWS and decimals < fewest - 1
