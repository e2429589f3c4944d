"""Calibration's cost beside a 2-D FFT, and the far-field correction beside the error that it removes."""

from dataclasses import replace

import numpy as np
import scipy.fft
from timing import median_seconds, print_computer, print_table

from isarlab import calibrate, measure_calibration, rcs
from tests.chamber import bench, far_field, sweeps, worst_db

TARGET = [(0.5, 0.0, -10), (-0.45, 0.1, -12), (0.1, -0.4, -15), (-0.2, 0.42, -13), (0.0, 0.0, -18)]


def cost(kind: type) -> list[str]:
    band = np.linspace(8e9, 12e9, 1024)
    capture, parts = (
        sweeps(TARGET, np.linspace(-12, 12, 1024), drift=(0.4, 5), frequency_hz=band),
        bench(frequency_hz=band),
    )
    capture = replace(capture, samples=capture.samples.astype(kind))
    ours_s, fft_s = median_seconds(
        lambda: calibrate(capture, measure_calibration(capture, **parts)),
        lambda: scipy.fft.fft2(capture.samples),
        rounds=15,
    )
    return [kind.__name__, f"{1e3 * ours_s:.0f} ms", f"{1e3 * fft_s:.1f} ms", f"{ours_s / fft_s:.1f}x"]


def correction(name: str, angle_deg: np.ndarray) -> list[str]:
    capture = sweeps(TARGET, angle_deg, range_m=3, drift=(0.4, 5))
    pattern = rcs(calibrate(capture, measure_calibration(capture, **bench(range_m=3))))
    true = far_field(TARGET, angle_deg, 10e9)[pattern.trusted, 0]
    return [
        name,
        *(
            f"{worst_db(part[0, pattern.trusted, pattern.nearest(10e9)], true):.2f} dB"
            for part in (pattern.values, pattern.measured)
        ),
    ]


if __name__ == "__main__":
    print_computer()
    print_table(["Samples", "Calibration", "scipy.fft.fft2", "Ratio"], [cost(np.complex128), cost(np.complex64)])
    turns = {"Whole circle": np.arange(0, 360, 0.5), "60° sector, trusted angles": np.arange(-30, 30, 0.4)}
    print_table(["Turn", "Worst error, corrected", "Uncorrected"], [correction(*turn) for turn in turns.items()])
