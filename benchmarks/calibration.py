"""Calibration's cost beside a 2-D FFT, and the far-field correction beside the error that it removes."""

from dataclasses import replace

import numpy as np
import scipy.fft
from timing import median_seconds, print_computer, print_table

from isarlab import calibrate, measure_calibration, rcs
from tests.chamber import bench, far_field, sweeps, worst_db
from tests.polar import Chamber, wire

WIRES = ("wire", 0), ("wire", 45)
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


def cost_of_the_matrix(pulses: int, points: int) -> list[str]:
    chamber = Chamber(frequency_hz=np.linspace(8e9, 12e9, points))
    four, known = chamber.measure([(0.3, 0.1, wire(30))], np.linspace(-12, 12, pulses)), chamber.keywords(*WIRES)
    one = four.select_channel("VV")
    alone = {name: known[name].select_channel("VV") for name in ("background", "reference")}
    four_s, one_s = median_seconds(
        lambda: calibrate(four, measure_calibration(four, **known)),
        lambda: calibrate(one, measure_calibration(one, **alone, standard=known["standard"])),
        rounds=15,
    )
    return [f"{pulses} x {points}", f"{1e3 * four_s:.0f} ms", f"{1e3 * one_s:.0f} ms", f"{four_s / one_s:.1f}x"]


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
    sizes = (1024, 1024), (1800, 801), (180, 201)
    print_table(["Samples", "The matrix", "One channel", "Ratio"], [cost_of_the_matrix(*size) for size in sizes])
    turns = {"Whole circle": np.arange(0, 360, 0.5), "60° sector, trusted angles": np.arange(-30, 30, 0.4)}
    print_table(["Turn", "Worst error, corrected", "Uncorrected"], [correction(*turn) for turn in turns.items()])
