"""Other people's scans, with no flags."""

from pathlib import Path

import numpy as np
import pytest
import yaml

from isarlab import IsarlabWarning, form_volume, load
from tests.support import lattice, public_data


def described(**keys):
    Path("d.yaml").write_text(yaml.safe_dump(keys))
    return load("d.yaml")


def test_every_wire_shows_and_nothing_else():
    volume = form_volume(load(public_data("full-wave/wire3d/capture.npz")))
    level_db = 10 * np.log10(np.sum(abs(volume.values) ** 2, axis=0).ravel() + 1e-30)
    level_db -= level_db.max()
    places_m = lattice(volume.z_m, volume.y_m, volume.x_m)[level_db > -6, ::-1]
    apart_m = []
    for start, end in np.load(public_data("full-wave/wire3d/truth.npz"))["wires_m"]:
        along = np.clip((places_m - start) @ (end - start) / np.sum((end - start) ** 2), 0, 1)
        apart_m.append(np.linalg.norm(places_m - start - along[:, None] * (end - start), axis=1))
    assert np.min(apart_m, axis=0).max() < 0.015
    assert np.min(apart_m, axis=1).max() < 0.005


def test_a_planar_scan_of_one_frequency_shows_nine_points_at_three_depths(here):
    capture = described(
        file=str(public_data("planar-scan/blue_foam_2d.mat")),
        samples="rawData",
        axes=["y", "x"],
        frequency_hz="44.56 GHz",
        antenna_m=[{"start": -0.06, "step": 0.002}, {"start": -0.09, "step": 0.002}, 0],
        reference_range_m=0,
        remove_mean=True,
    )
    found_mm = 1000 * form_volume(capture).brightest(9)[:, :3]
    known_mm = {34: [(22, -52), (-4, -64), (-30, -74)], 65: [(18, -30), (-6, -30), (-32, -30)]}
    known_mm[81] = [(28, -8), (4, -6), (-20, -6)]
    for depth_mm, places_mm in known_mm.items():
        for place_mm in places_mm:
            assert (abs(found_mm - [*place_mm, depth_mm]) < [1.5, 1.5, 4]).all(axis=1).any()


def test_an_aircraft_by_theta_and_phi_shows_its_three_peaks(here):
    capture = described(
        file=str(public_data("book-volume/E_field.mat")),
        samples="E3d",
        axes=["frequency", "phi", "theta"],
        part={"frequency": [0, 32], "phi": [0, 64], "theta": [0, 16]},
        frequency_hz={"start": "7.8 GHz", "step": "12.5 MHz"},
        phi_deg={"start": -2.148, "step": 0.06714},
        theta_deg={"start": 58.568, "step": 0.17905},
    )
    with pytest.warns(IsarlabWarning, match="too coarse"):  # The aircraft is as tall as the unambiguous height.
        found_m = form_volume(capture, voxel_m=0.1).brightest(3)[:, :3]
    # Along the three axes of its FFT, in which a step in phi counts as one on the equator.
    sine, cosine = np.sin(np.pi / 3), np.cos(np.pi / 3)
    seen_m = found_m @ np.array([[-sine, 0, -cosine], [0, -sine, 0], [-cosine, 0, sine]]).T
    np.testing.assert_allclose(seen_m, [[3.09, -0.06, 1.22], [1.13, -3.13, 0.75], [1.03, 3.13, 0.75]], atol=0.06)
