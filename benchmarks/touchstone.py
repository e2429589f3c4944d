"""Importing a folder of Touchstone files, beside a loop over scikit-rf's parser."""

import os
import tempfile
from pathlib import Path

import numpy as np
from skrf.io.touchstone import Touchstone
from timing import median_seconds, print_computer, print_table

from isarlab import load

POINTS = 1601


def write_folder(folder: Path, count: int) -> Path:
    """Links to a few files, which keeps the disk out of the timing."""
    folder.mkdir()
    names = [folder / f"az_{360 * index / count - 180:.2f}.s2p" for index in range(count)]
    for index, name in enumerate(names):
        if index < 16:
            table = np.c_[np.linspace(8e9, 12e9, POINTS), np.random.default_rng(index).uniform(-90, 0, (POINTS, 8))]
            np.savetxt(name, table, "%.9e", header="Hz S DB R 50")
        else:
            os.link(names[index % 16], name)
    return folder


if __name__ == "__main__":
    print_computer()
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (write_folder(Path(scratch, str(count)), count) for count in (720, 7200))
        ours_s, peer_s = median_seconds(
            lambda: load(small),
            lambda: [Touchstone(path).get_sparameter_arrays() for path in small.iterdir()],
            rounds=3,
        )
        (large_s,) = median_seconds(lambda: load(large), rounds=1)
    print_table(
        ["720 files", "scikit-rf", "Speed-up", "7200 files", "Growth"],
        [
            [
                f"{ours_s:.2f} s",
                f"{peer_s:.2f} s",
                f"{peer_s / ours_s:.2f}x",
                f"{large_s:.1f} s",
                f"{large_s / ours_s:.1f}x",
            ]
        ],
    )
