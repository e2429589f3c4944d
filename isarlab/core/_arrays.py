"""Array types, and the checks that turn a caller's array into one that we can keep."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from isarlab.core._errors import InputError

Real: TypeAlias = NDArray[np.floating[Any]]
Complex: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Mask: TypeAlias = NDArray[np.bool_]
Progress: TypeAlias = Callable[[int, int], None]
"""Called with the work done and the whole work."""


def part_of(progress: Progress | None, index: int, count: int) -> Progress | None:
    """Reports one of `count` equal pieces of work."""
    return progress and (lambda done, total: progress(index * total + done, count * total))


def numeric(name: str, value: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} has rows of unequal length") from None
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} must hold numbers, not {'text' if array.dtype.kind in 'SU' else array.dtype}")
    return array


def frozen(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """A read-only array that no one else can write to; copied only if someone could."""
    if array.dtype == dtype and array.flags.owndata and array.flags.c_contiguous and not array.flags.writeable:
        return array
    copy = np.array(array, dtype=dtype, order="C")
    copy.flags.writeable = False
    return copy


def frozen_complex(array: NDArray[Any]) -> Complex:
    single = array.dtype.kind == "c" and array.dtype.itemsize == 8
    return frozen(array, np.complex64 if single else np.complex128)


def finite_real(name: str, value: ArrayLike) -> Real:
    array = numeric(name, value)
    if array.dtype.kind == "c":
        raise InputError(f"{name} must be real, not complex")
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinity")
    return frozen(array, np.float64)


def ascending_axis(name: str, value: ArrayLike) -> Real:
    axis = finite_real(name, value)
    if axis.ndim != 1 or axis.size == 0:
        raise InputError(f"{name} must be a vector of at least one value, not of shape {axis.shape}")
    if (np.diff(axis) <= 0).any():
        raise InputError(f"{name} must ascend")
    return axis


def typical_step(values: Real) -> float:
    """The usual distance between neighbours, in any order, past gaps and repeats; 0 if there is one value."""
    steps = np.diff(np.sort(values))
    # A position visited twice reads back a hair apart, which is not a step.
    steps = steps[steps > 0.05 * np.quantile(steps, 0.9)] if steps.size else steps
    return float(np.median(steps)) if steps.size else 0.0


def phasor(phase_rad: Real) -> Complex:
    """exp(j phase) in single precision, with the whole turns removed in double precision first."""
    turns = phase_rad / (2 * np.pi)
    return small_phasor((2 * np.pi * (turns - np.rint(turns))).astype(np.float32))


def small_phasor(phase_rad: Real) -> Complex:
    """exp(j phase) in the phase's own precision, for one small enough to need no more. Faster than np.exp."""
    result = np.empty(phase_rad.shape, np.result_type(phase_rad, np.complex64))
    result.real = np.cos(phase_rad)
    result.imag = np.sin(phase_rad)
    return result


def row_blocks(rows: int, row_length: int, block_size: int = 1 << 16) -> list[slice]:
    """Slices of about `block_size` elements each, to keep temporaries in the cache."""
    step = max(1, block_size // max(1, row_length))
    return [slice(start, min(start + step, rows)) for start in range(0, rows, step)]
