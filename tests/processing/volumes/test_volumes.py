"""Volumes frame themselves, and put points in their places at their levels."""

import base64
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from isarlab import Capture, Grid, InputError, IsarlabWarning, Volume, form_image, form_volume, load_result, save
from tests.support import circle, echo_at, lattice, noise

BAND = np.linspace(8e9, 12e9, 33)
# x, y, z and dBsm. No mirror or turn maps them on to themselves.
POINTS = np.array([[0.12, -0.08, 0.1, -10], [-0.1, 0.11, -0.04, -13], [0.03, 0.02, -0.13, -16]])
AZIMUTH, ELEVATION = lattice(np.arange(-12, 12.1, 1.2), np.arange(9, -9.1, -1.5)).T
TURNS, HEIGHTS = lattice(np.arange(52, 28, -1.2), np.linspace(-0.3, 0.3, 14)).T
SCANS = {
    "plane waves": {"angle_deg": AZIMUTH - 100, "elevation_deg": ELEVATION + 20},
    "tilt": {"angle_deg": AZIMUTH, "elevation_deg": ELEVATION, "range_m": 2},
    "lift": {"antenna_m": circle(TURNS, 2, HEIGHTS), "reference_range_m": 0},
    "frame": {"antenna_m": lattice(np.linspace(-0.3, 0.3, 24), -1.1, np.linspace(-0.25, 0.3, 21))},
    "two horns": {"antenna_m": circle(TURNS - 3, 2, HEIGHTS), "receiver_m": circle(TURNS + 3, 2, HEIGHTS)},
}


def scan_of(geometry, points=POINTS, band=BAND):
    count = len(geometry.get("angle_deg", geometry.get("antenna_m")))
    empty = Capture(np.zeros((count, band.size)), band, **geometry, scale="sqrt(m2)")
    return replace(empty, samples=sum(10 ** (db / 20) * echo_at(empty, place, True) for *place, db in points))


@pytest.mark.parametrize("scan", SCANS)
def test_points_read_their_places_and_levels_with_no_flags(scan):
    volume = form_volume(scan_of(SCANS[scan]))
    found = volume.brightest(4)
    np.testing.assert_allclose(found[:3, :3], POINTS[:, :3], atol=0.004)
    np.testing.assert_allclose(found[:3, 3], POINTS[:, 3], atol=0.15)
    assert found[3, 3] < -30
    assert max(np.ptp(axis) for axis in (volume.x_m, volume.y_m, volume.z_m)) < 0.9


def test_horns_that_keep_their_direction_have_their_pattern_undone():
    capture = scan_of(SCANS["frame"], POINTS[:1])
    offsets_m = POINTS[0, :3] - capture.antenna_m
    cosine = offsets_m[:, 1] / np.linalg.norm(offsets_m, axis=1)
    two_way = np.exp(-8 * np.log(2) * (1 - cosine) / np.radians(30) ** 2)
    capture = replace(capture, samples=capture.samples * two_way[:, None], aim_m=capture.antenna_m * [1, 0, 1])
    around = {"extent_m": (0.1, 0.14, -0.1, -0.06, 0.08, 0.12), "voxel_m": 0.004}
    assert form_volume(capture, **around).brightest(1)[0, 3] < -13
    assert form_volume(capture, **around, beamwidth_deg=30).brightest(1)[0, 3] == pytest.approx(-10, abs=0.1)
    plane = form_image(capture, extent_m=around["extent_m"][:4], pixel_m=0.004, z_m=0.1, beamwidth_deg=30)
    assert 20 * np.log10(abs(plane.values).max()) == pytest.approx(-10, abs=0.1)


def test_one_frequency_finds_the_depths_by_their_focus():
    places_m = lattice(np.arange(-15, 16) * 0.003, np.arange(-12, 12) * 0.003, 0)
    points = np.array([[0.02, -0.01, 0.04], [-0.025, 0.015, 0.065]])
    empty = Capture(np.zeros((len(places_m), 1)), [24e9], antenna_m=places_m, reference_range_m=0)
    volume = form_volume(replace(empty, samples=sum(echo_at(empty, place) for place in points)))
    found = volume.brightest(2)[:, :3]
    np.testing.assert_allclose(found[np.argsort(found[:, 2])], points, atol=0.002)


@pytest.mark.parametrize("scan", ["plane waves", "lift", "two horns"])
def test_an_image_is_one_plane_and_says_so(scan):
    capture = scan_of(SCANS[scan])
    for x_m, y_m, z_m, level_dbsm in POINTS[:2]:
        image = form_image(capture, extent_m=(x_m - 0.01, x_m + 0.01, y_m - 0.01, y_m + 0.01), pixel_m=0.005, z_m=z_m)
        assert 20 * np.log10(abs(image.values[0, 2, 2])) == pytest.approx(level_dbsm, abs=0.1)
        assert image.z_m == z_m
        assert f"z = {z_m:g} m alone" in image.provenance.steps[-1].settings["plane"]


def test_a_long_spot_aslant_is_one_point():
    z, y, x = np.meshgrid(*[np.arange(-10, 11.0)] * 3, indexing="ij")
    spots = np.exp(-((x - 0.4 * z) ** 2) - y**2 - (z / 12) ** 2) + 0.5 * np.exp(-((x + 7) ** 2) - (y - 5) ** 2 - z**2)
    found = Volume(spots, x_m=x[0, 0], y_m=y[0, :, 0], z_m=z[:, 0, 0]).brightest(2)
    np.testing.assert_allclose(found[:, :3], [[0, 0, 0], [-7, 5, 0]], atol=0.01)


def test_what_cannot_be_done_gets_one_line(cli):
    save(scan_of(SCANS["lift"]), "lift.h5")
    cli("volume", "lift.h5", "-o", "a.h5", "--extent-m", -1, 1, -1, 1, -1, 1, "--voxel-m", 1e-4).assert_error("memory")
    cli("volume", "lift.h5", "-o", "a.h5", "--extent-m", -1, 1, 1, -1, -1, 1).assert_error("ascending")
    for name, geometry in {"level": {"range_m": 2}, "raised": {"elevation_deg": 20}}.items():
        save(scan_of({"angle_deg": np.arange(-12, 12.0), **geometry}), f"{name}.h5")
        cli("volume", f"{name}.h5", "-o", "a.h5").assert_error("no height")
    assert not Path("a.h5").exists()
    with pytest.raises(InputError, match="form_volume"):
        form_image(scan_of(SCANS["lift"]), Grid([0, 1], [0, 1], [0, 1]))


@pytest.mark.parametrize("steps", [(8, 1), (1, 6)], ids=["in azimuth", "in height"])
def test_a_scan_too_coarse_for_its_band_is_warned_of_once(steps):
    turns, heights = lattice(np.arange(-24, 25, 1.2 * steps[0]), np.arange(-0.6, 0.6, 0.045 * steps[1])).T
    with pytest.warns(IsarlabWarning, match="too coarse for its band") as heard:
        form_volume(scan_of({"antenna_m": circle(turns, 2, heights)}), voxel_m=0.012)
    assert len(heard) == 1


def test_the_command_writes_what_python_gives(cli):
    capture = scan_of(SCANS["plane waves"])
    save(replace(capture, samples=capture.samples * [[[1]], [[0.5j]]], channels=("HH", "<V V>")), "a.h5")
    names = [f"v.{suffix}" for suffix in ("h5", "npz", "mat", "png", "html", "vti", "vtk")]
    box = "--extent-m", -0.2, 0.2, -0.15, 0.2, -0.2, 0.16, "--voxel-m", 0.01
    said = cli("volume", "a.h5", *box, *(word for name in names for word in ("-o", name))).assert_ok()
    assert re.search(r"Point 1 +-9\.0 dBsm at x 0\.1(2|199) m, y -0\.0(8|79|80)\d* m, z 0\.(1|099)", said.out)
    assert not said.err
    assert "<V V>" not in Path("v.html").read_text(encoding="utf-8")
    expected = form_volume(capture, extent_m=box[1:7], voxel_m=0.01)
    for name in names[:3]:
        stored = load_result(name)
        assert (stored.scale, stored.channels) == ("sqrt(m2)", ("HH", "<V V>"))
        np.testing.assert_allclose(stored.values[0], expected.values[0], atol=1e-6)
    with np.load("v.npz") as file:
        assert file["volume"].shape == (2, *(file[name].size for name in ("z_m", "y_m", "x_m"))) == (2, 37, 36, 41)

    # In both of VTK's forms x runs fastest.
    grid = ElementTree.parse("v.vti").find("ImageData")
    assert grid.get("WholeExtent") == "0 40 0 35 0 36"
    np.testing.assert_allclose(np.array(grid.get("Origin").split(), float), [-0.2, -0.15, -0.2])
    in_xml = np.frombuffer(base64.b64decode(grid.find(".//DataArray[@Name='HH_dBsm']").text)[8:], "<f4")
    legacy = Path("v.vtk").read_bytes().partition(b"LOOKUP_TABLE default\n")[2]
    np.testing.assert_array_equal(np.frombuffer(legacy, ">f4", in_xml.size), in_xml)
    assert in_xml.argmax() == 32 + 41 * (7 + 36 * 30)
    assert in_xml.max() == pytest.approx(-10, abs=0.1)


def test_noise_alone_shows_all_that_was_searched():
    capture = scan_of(SCANS["plane waves"])
    volume = form_volume(replace(capture, samples=noise(capture.samples.shape)), voxel_m=0.025)
    assert "no echo stands out" in volume.provenance.steps[-1].settings["framing"]


def test_corners_that_would_show_aliases_are_blank():
    turns, lifts = lattice(np.arange(-12, 12.1, 1.5), np.arange(-9, 9.1, 1.5)).T
    points = np.array([[0.14, 0.14, 0.1, 0], [-0.3, 0.3, -0.1, 0], [0.3, -0.3, 0, 0]])
    volume = form_volume(scan_of({"angle_deg": turns - 45, "elevation_deg": lifts}, points), voxel_m=0.015)
    assert "are blank" in volume.provenance.steps[-1].settings["framing"]
    assert volume.brightest(4)[3, 3] < -20
