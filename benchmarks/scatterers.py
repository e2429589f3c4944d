"""50 scatterers from 256 x 256 samples, beside one image of the same capture on 1024 x 1024 pixels."""

from dataclasses import replace

import numpy as np
import psutil
from timing import in_fresh_process, median_seconds, peak_bytes, print_computer, print_table

from isarlab import Grid, find_scatterers, form_image
from tests.hua import matched
from tests.support import C, point_capture, with_noise


def measure(name: str, band_hz: float, count: int | None) -> list[str]:
    random, cell_m, half_deg = np.random.default_rng(0), C / 2 / band_hz, np.degrees(band_hz / 20e9)
    places = random.uniform(-80, 80, (50, 2)) * cell_m
    capture = point_capture(
        [(*place, random.uniform(0.3, 1)) for place in places],
        10e9 + band_hz * np.linspace(-0.5, 0.5, 256),
        angle_deg=np.linspace(-half_deg, half_deg, 256),
    )
    capture = replace(capture, samples=with_noise(capture.samples, 10))
    grid = Grid(*[np.linspace(-100, 100, 1024) * cell_m] * 2)
    memory = psutil.Process().memory_info().rss + peak_bytes(lambda: find_scatterers(capture, count=count))
    points = find_scatterers(capture, count=count).points
    fit_s, image_s = median_seconds(lambda: find_scatterers(capture, count=count), lambda: form_image(capture, grid))
    worst = abs(matched(points, places)[1]).max() / cell_m
    return [
        name,
        str(len(points)),
        f"{worst:.3f} cell",
        f"{fit_s:.2f} s",
        f"{fit_s / image_s:.0f}x",
        f"{memory / 1e9:.2f} GB",
    ]


if __name__ == "__main__":
    print_computer()
    cases = [
        ("20 MHz: pencil, count estimated", 20e6, None),
        ("20 MHz: pencil, count given", 20e6, 50),
        ("4 GHz: CLEAN, count estimated", 4e9, None),
    ]
    header = ["Case", "Found", "Worst error", "Time", "Over form_image", "Whole process"]
    print_table(header, [in_fresh_process(measure, *case) for case in cases])
