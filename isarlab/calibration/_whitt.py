"""A first solution for both horns' distortion, from eigenvectors.

Whitt, Ulaby, Polatin and Liepa, "A general polarimetric radar calibration technique", IEEE Trans. AP 39(1), 1991.

A target S is measured as R S T. The sphere gives R T, so a standard's echo over the sphere's is inv(T) S T. For a wire
and a dihedral alike, S less its trace is a level times the reflection Z(tilt). Two tilts therefore give inv(T) Z T for
every tilt, and its left eigenvectors are the rows of T. Matrices are (frequency, 2, 2).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from isarlab.core import LEAST_TILT_APART_DEG, Complex, InputError, PolarStandard, Real

MOST_STANDARDS = 8
# The smaller eigenvalue over the larger is 0 for a wire, -1 for a dihedral and +1 for a sphere.
_IDEAL_RATIOS, _FARTHEST_RATIO = {"wire": 0.0, "dihedral": -1.0}, 0.4
# Solutions that fit within this are told apart by their crosstalk. It is what 6 degrees of error in a tilt leaves.
_ALIKE_MISFIT = 0.1
# And those whose crosstalk differs by less than this cannot be told apart.
_ALIKE_LEAK = 0.2
_FEW_FREQUENCIES = 32


class UnusableStandardError(InputError):
    """`standard` is its place among the polarimetric references."""

    def __init__(self, message: str, standard: int) -> None:
        super().__init__(message)
        self.standard = standard


@dataclass(frozen=True)
class Horns:
    """Attributes:
    receive: R, by cable and then polarisation.
    transmit: T, by polarisation and then cable.
    sign_known: false if HV and VH may both have the opposite sign.
    """

    receive: Complex
    transmit: Complex
    sign_known: bool = True

    @property
    def swapped(self) -> tuple[bool, bool]:
        """For the receiver and the transmitter: whether each cable mostly carries the other's polarisation."""
        return leak_of(self.receive) > 1, leak_of(self.transmit) > 1

    def mirrored(self) -> "Horns":
        return Horns(self.receive * [1, -1], self.transmit * [[1], [-1]], self.sign_known)


def leak_of(horn: Complex) -> float:
    """The geometric mean of its two leaks, which no imbalance changes."""
    return float(np.sqrt(np.median(abs(horn[:, 0, 1] * horn[:, 1, 0]) / (abs(horn[:, 0, 0] * horn[:, 1, 1]) + 1e-300))))


def reflection(tilt_rad: Real | float) -> Real:
    cosine, sine = np.cos(2 * tilt_rad), np.sin(2 * tilt_rad)
    return np.stack([np.stack([cosine, sine], axis=-1), np.stack([sine, -cosine], axis=-1)], axis=-2)


def inverse(matrices: Complex) -> Complex:
    """By cofactors, which is quicker than LAPACK at this size and raises nothing."""
    cofactors = matrices[..., ::-1, ::-1].swapaxes(-1, -2) * [[1, -1], [-1, 1]]
    return cofactors / (_determinant(matrices)[..., None, None] + 1e-300)


def eigenvector_solution(
    sphere: Complex, echoes: Sequence[Complex], standards: Sequence[PolarStandard], frequency_hz: Real
) -> Horns:
    """`sphere` is its echo over its own amplitude."""
    relative = inverse(sphere) @ np.array(echoes)
    half_traces = (relative[..., 0, 0] + relative[..., 1, 1]) / 2
    traceless = relative - half_traces[..., None, None] * np.eye(2)
    roots = np.array([continuous_root(-_determinant(one)) for one in traceless])
    _require_their_kinds(half_traces, roots, standards)
    _require_other_axes(traceless / roots[..., None, None], standards)

    # A wire's trace gives the sign of its level. A dihedral's level is known only by its square.
    is_wire = np.array([one.kind == "wire" for one in standards])
    levels = np.where(is_wire[:, None], half_traces, roots)
    reflections, tilts_rad = traceless / levels[..., None, None], np.radians([one.tilt_deg for one in standards])
    few = slice(None, None, -(-frequency_hz.size // _FEW_FREQUENCIES))
    choices = [np.array(signs) for signs in product(*([1] if wire else [1, -1] for wire in is_wire))]
    trials = [_trial(sphere[few], reflections[:, few] * signs[:, None, None, None], tilts_rad) for signs in choices]
    least = min(trial.misfit for trial in trials)
    fitting = [index for index, trial in enumerate(trials) if trial.misfit <= least + _ALIKE_MISFIT]
    likeliest = min(trials[index].oddness for index in fitting)
    alike = [index for index in fitting if trials[index].oddness <= likeliest + _ALIKE_LEAK]
    if len({trials[index].horns.swapped for index in alike}) > 1:
        raise InputError(
            "the H and V cables of one horn seem swapped, and dihedrals cannot show which; mend that, or add a wire"
        )

    def agreement(index: int) -> float:
        """Of the dihedrals' phases, which is what one dihedral turned about its axis would give."""
        return float(abs((choices[index][:, None] * levels / abs(levels))[~is_wire].sum(axis=0)).mean())

    signs = choices[max(alike, key=agreement)]
    horns = _trial(sphere, reflections * signs[:, None, None, None], tilts_rad).horns
    horns = Horns(horns.receive, horns.transmit, sign_known=len(alike) == 1)
    return horns if horns.sign_known or (~is_wire).sum() > 1 else with_v_in_phase(horns, frequency_hz)


def with_v_in_phase(horns: Horns, frequency_hz: Real) -> Horns:
    """Of it and its mirror image, that in which V differs from H by a length of cable and not by a sign."""
    phase = np.unwrap(np.angle(horns.transmit[:, 1, 1] * horns.transmit[:, 0, 0].conj()))
    at_zero_hz = np.polynomial.Polynomial.fit(frequency_hz, phase, 1)(0.0)
    return horns if np.cos(at_zero_hz) >= 0 else horns.mirrored()


def continuous_root(squares: Complex) -> Complex:
    """The square root that changes smoothly along the band."""
    return (np.sqrt(abs(squares)) + 1e-300) * np.exp(0.5j * np.unwrap(np.angle(squares)))


@dataclass(frozen=True)
class _Trial:
    horns: Horns
    misfit: float

    @property
    def oddness(self) -> float:
        """Horns leak little, and are seldom swapped."""
        return sum(
            leak if leak < 1 else 1 + 1 / leak for leak in map(leak_of, (self.horns.receive, self.horns.transmit))
        )


def _trial(sphere: Complex, reflections: Complex, tilts_rad: Real) -> _Trial:
    parts = np.linalg.pinv(np.stack([np.cos(2 * tilts_rad), np.sin(2 * tilts_rad)], axis=1))
    about_h, about_45 = np.tensordot(parts, reflections, 1)
    on_to_h = about_h + np.eye(2)
    h_row = on_to_h[:, [np.argmax(np.median(np.linalg.norm(on_to_h, axis=2), axis=0))]]
    transmit = np.concatenate([h_row, h_row @ about_45], axis=1)
    errors = transmit @ reflections @ inverse(transmit) - reflection(tilts_rad)[:, None]
    misfit = np.median(np.linalg.norm(errors, axis=(2, 3)), axis=1).max() / np.sqrt(2)
    return _Trial(Horns(sphere @ inverse(transmit), transmit), float(misfit))


def _require_their_kinds(half_traces: Complex, roots: Complex, standards: Sequence[PolarStandard]) -> None:
    for index, (half_trace, root, standard) in enumerate(zip(half_traces, roots, standards, strict=True)):
        root = np.where((root * half_trace.conj()).real < 0, -root, root)
        ratios = (half_trace - root) / (half_trace + root)
        if np.median(abs(ratios - _IDEAL_RATIOS[standard.kind])) > _FARTHEST_RATIO:
            likenesses = {"a wire": 0, "a dihedral": -1, "the sphere": 1}
            like = [name for name, ideal in likenesses.items() if np.median(abs(ratios - ideal)) <= _FARTHEST_RATIO]
            raise UnusableStandardError(
                f"the {standard} does not scatter as a {standard.kind}{f', but as {like[0]}' if like else ''}; "
                "check the file and its kind, and that no cable has been moved since the sphere",
                index,
            )


def _require_other_axes(reflections: Complex, standards: Sequence[PolarStandard]) -> None:
    """Half the trace of two reflections' product is the cosine of twice the angle between them."""
    cosines = (np.median(abs(np.einsum("fij,fji->f", one, other))) / 2 for one, other in combinations(reflections, 2))
    if min(cosines) > np.cos(2 * np.radians(LEAST_TILT_APART_DEG / 2)):
        raise UnusableStandardError(
            f"the echoes of the {' and the '.join(map(str, standards))} repeat one tilt, or are square to each other, "
            "so they cannot fix the scattering matrix; was it turned between them?",
            len(standards) - 1,
        )


def _determinant(matrices: Complex) -> Complex:
    return matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] * matrices[..., 1, 0]
