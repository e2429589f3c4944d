"""Reproduces the papers, and writes docs/papers.md with its figures. Needs the public data; takes a few minutes."""

import re
import textwrap
import warnings

import papers_autofocus
import papers_hua
from timing import ROOT

from isarlab import IsarlabWarning

INTRODUCTION = """# The papers, reproduced

`python benchmarks/papers.py` writes this page and its figures, from fixed seeds. It needs the
[public data](data.md#public-data). An SNR is one sample's. H is the entropy of the unwindowed 2-D FFT, padded four
times on each axis, less ln 16. A phase MSE is Duan's (16), at the best constant and linear phase.
[Departures](departures.md) from the papers are listed apart.
"""


def filled(text: str) -> str:
    """Prose that was put together from pieces is wrapped again. Tables, headings and pictures are left."""
    blocks = re.split(r"\n\n+", text.strip())
    wrap = textwrap.TextWrapper(120, break_long_words=False, break_on_hyphens=False).fill
    return "\n\n".join(block if block[0] in "|#!" else wrap(block) for block in blocks) + "\n"


if __name__ == "__main__":
    warnings.simplefilter("ignore", IsarlabWarning)
    sections = [*papers_autofocus.sections(), *papers_hua.sections()]
    (ROOT / "docs" / "papers.md").write_text(filled("\n".join([INTRODUCTION, *sections])), encoding="utf-8")
