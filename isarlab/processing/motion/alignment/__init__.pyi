from ._align import ALIGNMENTS as ALIGNMENTS, Alignment as Alignment, align as align
from ._envelopes import Envelopes as Envelopes
from ._walk import polynomial_basis as polynomial_basis, robust_deviation as robust_deviation
