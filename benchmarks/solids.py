"""A campaign on a mesh of 20,480 faces: the simulator's time beside the real instruments'."""

import tempfile
from pathlib import Path

import trimesh
from timing import print_computer, print_table, seconds

import isarlab

if __name__ == "__main__":
    print_computer()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # A ring shades itself.
        ring = trimesh.creation.torus(0.25, 0.06, major_sections=160, minor_sections=64)
        ring.export(folder / "ring.stl")
        campaign = {
            "radar": {"driver": "keysight-pna", "address": "-", "start_hz": 8e9, "stop_hz": 12e9, "points": 401}
            | {"if_bandwidth_hz": 10e3},
            "turntable": {"driver": "grbl", "address": "-", "start_deg": 0, "stop_deg": 359, "step_deg": 1},
            "geometry": {"range_m": 3, "beamwidth_deg": 20, "separation_m": 0.2},
            "simulation": {"meshes": [{"file": str(folder / "ring.stl")}]},
        }
        taken_s = seconds(lambda: isarlab.acquire(campaign, folder / "run.h5", simulate=True))
        real_s = isarlab.plan(campaign).duration_s
    print_table(
        ["Faces", "Simulated", "Real campaign", "Ratio"],
        [[f"{len(ring.faces)}", f"{taken_s:.0f} s", f"{real_s:.0f} s", f"{taken_s / real_s:.2f}"]],
    )
