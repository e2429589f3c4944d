"""Which driver an identity asks for."""

import re

from isarlab.drivers._connection import UnsafeError

_FAMILIES = {
    # The E5080 is sold as an ENA, but speaks as a PNA, like the Streamline and PXI models.
    "keysight-pna": r",\s*(N52|E836|E508|P50|P93|M93|M98)",
    "keysight-ena": r",\s*E50[67]",
    "keysight-fieldfox": r",\s*N99",
    "copper-mountain": r"^CMT\b",
    "rohde-schwarz": r"^Rohde",
    "anritsu": r",\s*MS46",
    "librevna": r"^LibreVNA",
    "hp-8753": r"8753[A-E]",
    "hp-8720": r"\b(HP)?87(19|20|22)[A-E]",
    "hp-8510": r"\b(HP)?85[13]0[A-C]",
}


def require_family(family: str, identity: str, address: str) -> None:
    """An identity that is not known here may be any driver's."""
    fitting = [name for name, pattern in _FAMILIES.items() if re.search(pattern, identity)]
    if fitting and family not in fitting:
        raise UnsafeError(f"{address} is '{identity}'; set the driver to {fitting[0]}")
