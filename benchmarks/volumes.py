"""128 x 128 positions by 201 frequencies onto 256 cubed voxels: each fast path beside the any-position kernel, and
the planar one beside a plain NumPy range migration."""

from functools import partial

import numpy as np
from timing import in_fresh_process, median_seconds, peak_bytes, print_computer, print_table, seconds

from isarlab import Capture, Grid, Projector
from isarlab.core._geometry import geometry_of, wavenumber
from isarlab.processing.imaging._any_position import AnyPosition
from tests.support import circle, echo_at, lattice

SIDE, BAND = 128, np.linspace(8e9, 12e9, 201)
# Half a wavelength at the top of the band: a scan of 1.6 m, and 3 m from it a cube of as much, in voxels of half that.
STEP_M, STAND_OFF_M, SLAB = 0.0125, 3.0, 8
ALONG_M = STEP_M * (np.arange(SIDE) - SIDE / 2)
AXIS_M = STEP_M / 2 * (np.arange(2 * SIDE) - SIDE)


def problem(kind: str) -> tuple[Capture, Grid]:
    height_m, across_m = lattice(ALONG_M, ALONG_M).T
    geometry = {
        "Plane waves": {
            "angle_deg": np.degrees(across_m / STAND_OFF_M),
            "elevation_deg": np.degrees(height_m / STAND_OFF_M),
        },
        "Planar": {"antenna_m": np.c_[across_m, np.full(SIDE**2, -STAND_OFF_M), height_m], "reference_range_m": 0},
        "Cylindrical": {
            "antenna_m": circle(np.degrees(across_m / STAND_OFF_M), STAND_OFF_M, height_m),
            "reference_range_m": 0,
        },
    }[kind]
    samples = np.random.default_rng(0).standard_normal((SIDE**2, 2 * BAND.size), np.float32).view(np.complex64)
    return Capture(samples, BAND, **geometry), Grid(AXIS_M, AXIS_M, AXIS_M)


def range_migration(samples: np.ndarray, padded: int) -> np.ndarray:
    """As in the textbooks, with no weights and linear interpolation. Unpadded, every echo also wraps round the scan."""
    k, across = wavenumber(BAND), 2 * np.pi * np.fft.fftfreq(padded, STEP_M)
    spectrum = np.fft.fft2(samples.reshape(SIDE, SIDE, -1), (padded, padded), axes=(0, 1))
    depthwise = np.sqrt(np.maximum(k**2 - across[:, None, None] ** 2 - across[:, None] ** 2, 0))
    spectrum = spectrum * np.exp(1j * depthwise * STAND_OFF_M)
    even = k[-1] - 2 * np.pi / (SIDE * STEP_M) * np.arange(2 * SIDE)[::-1]
    mapped = np.zeros((2 * SIDE,) * 3, complex)
    places = np.rint(np.fft.fftfreq(padded) * padded).astype(int)
    for row, column in np.ndindex(padded, padded):
        mapped[places[row], places[column]] = np.interp(even, depthwise[row, column], spectrum[row, column], 0, 0)
    return np.fft.fftshift(np.fft.ifftn(mapped))


def error_db(volume: np.ndarray, capture: Capture) -> float:
    """The rms error against the float64 double sum, at the corners and 16 other voxels."""
    places = [*lattice(*[[0, -1]] * 3), *np.random.default_rng(1).integers(0, 2 * SIDE, (16, 3))]
    exact = np.array([np.vdot(echo_at(capture, AXIS_M[place[::-1]]), capture.samples[0]) for place in places])
    return 20 * np.log10(np.linalg.norm([volume[*place] for place in places] - exact) / np.linalg.norm(exact))


def memory_ratio(kind: str) -> float:
    capture, grid = problem(kind)
    Projector(capture, Grid(AXIS_M[:2], AXIS_M[:2], AXIS_M[:2])).adjoint(capture.samples)  # Loads the libraries.
    return peak_bytes(lambda: Projector(capture, grid).adjoint(capture.samples)) / (
        capture.samples.nbytes + 8 * AXIS_M.size**3
    )


def row(kind: str) -> list[str]:
    capture, grid = problem(kind)
    samples = capture.samples[0]

    def whole() -> np.ndarray:
        return Projector(capture, grid).adjoint(samples)

    # Its range profiles are made once for any number of planes, so only what each further plane adds is scaled up.
    kernels = [
        AnyPosition(geometry_of(capture), wavenumber(BAND), Grid(AXIS_M, AXIS_M, AXIS_M[:count]), False)
        for count in (1, SLAB)
    ]
    kernels[0].adjoint(samples)
    one_s, slab_s = (seconds(lambda kernel=kernel: kernel.adjoint(samples)) for kernel in kernels)
    kernel_s = one_s + (slab_s - one_s) * (AXIS_M.size - 1) / (SLAB - 1)
    error = error_db(whole(), capture)
    plain = [partial(range_migration, samples, padded) for padded in (2 * SIDE, SIDE) if kind == "Planar"]
    ours_s, *plain_s = median_seconds(whole, *plain, rounds=5)
    return [
        kind,
        f"{ours_s:.2f} s",
        f"{kernel_s:.0f} s",
        f"{kernel_s / ours_s:.0f}x",
        "; ".join(f"{one_s:.2f} s, {one_s / ours_s:.1f}x" for one_s in plain_s),
        f"{error:.0f} dB",
        f"{in_fresh_process(memory_ratio, kind):.1f}x",
    ]


if __name__ == "__main__":
    print_computer()
    heads = [
        "Path",
        "Planning and adjoint",
        "Any-position",
        "Speed-up",
        "NumPy range migration: padded; unpadded",
        "Error",
        "Peak memory over input plus output",
    ]
    print_table(heads, [row(kind) for kind in ("Plane waves", "Planar", "Cylindrical")])
