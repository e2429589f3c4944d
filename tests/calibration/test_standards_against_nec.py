"""The standards' levels and phases beside a method-of-moments solver, at a wavelength of one metre."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from isarlab import Standard
from tests.support import C

pytestmark = pytest.mark.skipif(not shutil.which("nec2c"), reason="needs nec2c")


def solved(folder, cards):
    """The root of the RCS for a plane wave from +z. Metal turns a field over, which the convention takes out."""
    ending = ["GE 0", f"FR 0 1 0 0 {C / 1e6} 0", "EX 1 1 1 0 0 0 0", "RP 0 1 1 1000 0 0 0 0", "EN"]
    (folder / "in.nec").write_text("\n".join(["CE", *cards, *ending, ""]))
    subprocess.run(["nec2c", "-i", "in.nec", "-o", "out.txt"], cwd=folder, check=True)
    table = (folder / "out.txt").read_text().partition("RADIATION PATTERNS")[2]
    size, phase_deg = map(float, re.search(r"(?:LINEAR|LEFT|RIGHT)\s+(\S+)\s+(\S+)", table).groups())
    return -2 * np.sqrt(np.pi) * size * np.exp(1j * np.radians(phase_deg))


def assert_near(standard, solver, most_db, most_deg):
    ratio = standard.amplitude(np.array([C]))[0] / solver
    assert abs(20 * np.log10(abs(ratio))) < most_db
    assert abs(np.angle(ratio, deg=True)) < most_deg


def test_a_sphere(tmp_path):
    count, radius_m = 400, 0.2
    up, around = np.arcsin((2 * np.arange(count) + 1) / count - 1), np.arange(count) * np.pi * (3 - np.sqrt(5))
    places_m = radius_m * np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
    rows = np.vstack([places_m, np.degrees([up, around]) % 360, np.full(count, 4 * np.pi * radius_m**2 / count)]).T
    patches = ["SP 0 0 " + " ".join(f"{number:.6f}" for number in row) for row in rows]
    assert_near(Standard.sphere(2 * radius_m), solved(tmp_path, patches), 0.3, 3)


def test_a_plate(tmp_path):
    side_m, cells = 1.8, 18
    radius_m, wires = side_m / cells / (2 * np.pi), []
    for at_m in np.linspace(-side_m / 2, side_m / 2, cells + 1):
        for ends in ((-side_m / 2, at_m, 0, side_m / 2, at_m, 0), (at_m, -side_m / 2, 0, at_m, side_m / 2, 0)):
            wires.append(f"GW 1 {cells} " + " ".join(f"{number:.5f}" for number in (*ends, radius_m)))
    assert_near(Standard.plate(side_m, side_m), solved(tmp_path, wires), 0.8, 6)
