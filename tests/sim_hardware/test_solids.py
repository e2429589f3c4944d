"""Physical optics beside closed forms and the plain sum, and meshes as people save them."""

from pathlib import Path

import h5py
import numpy as np
import pytest

from isarlab import Capture, InputError, Standard, acquire, form_image
from isarlab.sim_hardware.physics._antennas import Stand
from isarlab.sim_hardware.physics._mesh import Mesh
from isarlab.sim_hardware.physics._mie import sphere_root_rcs
from isarlab.sim_hardware.physics._scene import Scene
from isarlab.sim_hardware.physics._shapes import Cylinder, Plate, Sphere
from tests.rooms import echoes, far_field
from tests.runs import campaign
from tests.support import C, peak_near, public_data

BAND = np.linspace(9e9, 11e9, 11)


def far(shapes, angle_deg=(0.0,)):
    return far_field(Scene((), Stand(3), tuple(shapes)), angle_deg, BAND)


def test_a_plate_gives_its_formula_at_any_angle():
    angle = np.radians([[0], [-2.0], [7.5], [40]])
    formula = 1j * np.sqrt(4 * np.pi) * 0.06 * BAND / C * np.cos(angle) * np.sinc(0.6 * BAND / C * np.sin(angle))
    np.testing.assert_allclose(far([Plate((0, 0, 0), 0.3, 0.2)], np.degrees(angle[:, 0])), formula, atol=5e-3)


def test_a_cylinder_gives_its_formula():
    found = far([Cylinder((0, 0, -0.2), (0, 0, 0.2), 0.2)], [3.0])[0]
    np.testing.assert_allclose(found, Standard.cylinder(0.2, 0.4).amplitude(BAND), rtol=0.03)


def test_two_horns_near_a_plate_hear_the_plain_sum():
    along, up = np.meshgrid(0.5 * (np.arange(500) / 500 - 0.499), 0.3 * (np.arange(150) - 74.5) / 150)
    turn = np.exp(1j * np.radians(4 + 3))
    level = (0.05 + 0.1j) * np.exp(1j * np.radians(3)) + along * turn
    patches = np.stack([level.real, level.imag, up], axis=-1).reshape(-1, 3)
    path_m, size, slant = 0, 1, 0
    for horn in np.array([[-0.125, -3, 0], [0.125, -3, 0]]):
        distance_m = np.linalg.norm(horn - patches, axis=1)
        off_axis = np.arccos((horn - patches) @ horn / distance_m / np.linalg.norm(horn))
        path_m += distance_m - np.linalg.norm(horn)
        size *= 0.5 ** (2 * (off_axis / np.radians(17)) ** 2) * np.linalg.norm(horn) / distance_m
        slant += (horn - patches) @ [turn.imag, -turn.real, 0] / distance_m / 2
    plain = np.exp(-2j * np.pi / C * np.outer(BAND, path_m)) @ (size * slant) * 0.15 / len(patches)
    scene = Scene((), Stand(3, 0, 17, 0.25), (Plate((0.05, 0.1, 0), 0.5, 0.3, turn_deg=4),))
    np.testing.assert_allclose(echoes(scene, [3.0], BAND)[0], 1j * np.sqrt(4 * np.pi) * BAND / C * plain, rtol=0.02)


def test_one_part_hides_another():
    front, hidden = Plate((0, -0.2, 0), 0.3, 0.3), [Plate((0, 0.1, 0), 0.2, 0.2), Sphere((0, 0.4, 0), 0.1)]
    np.testing.assert_allclose(far([front, *hidden]), far([front]), rtol=1e-3)
    half_hidden = far([front, Plate((0.15, 0.1, 0), 0.2, 0.2)]) - far([front])
    np.testing.assert_allclose(half_hidden, far([Plate((0.2, 0.1, 0), 0.1, 0.2)]), rtol=0.15)


def test_a_sphere_shades_the_wall_as_a_disc_does():
    """On the axis of a disc's shadow the wave keeps its size, and is later by the way round the rim."""
    passing = Scene((), Stand(3), (Sphere((0, 0, 0), 0.2),)).passing(BAND, np.zeros(1), wall_m=5)
    np.testing.assert_allclose(passing, np.exp(-2j * np.pi * BAND / C * 0.1**2 * (1 / 3 + 1 / 7)), atol=0.04)


def test_a_meshed_sphere_gives_the_mie_series_near_and_far(tmp_path):
    trimesh = pytest.importorskip("trimesh")
    trimesh.creation.icosphere(5, 300).export(tmp_path / "ball.stl")
    mesh = Mesh(tmp_path / "ball.stl", unit_m=1e-3)
    for range_m in (2.5, 1e5):
        ratio = echoes(Scene((), Stand(range_m), (mesh,)), [11.0], BAND)[0] / sphere_root_rcs(0.6, BAND, range_m)
        assert abs(20 * np.log10(abs(ratio))).max() < 0.2


def test_the_ansys_spheres_from_their_meshes():
    pytest.importorskip("trimesh")
    folder = public_data("ansys-spheres")
    with h5py.File(folder / "HH_data_Spheres_ISAR2D.h5") as file:
        rows = np.sort(file["df/table"][:], order=["IWavePhi", "Freq"]).reshape(121, 181)
    frequency_hz, angle_deg = 1e9 * rows["Freq"][0], -rows["IWavePhi"][:, 0] - 90
    meshes = tuple(map(Mesh, sorted((folder / "geometry").glob("*.obj"))))
    both = rows["values_block_0"][..., 0], far_field(Scene((), Stand(3), meshes), angle_deg, frequency_hz)
    for x_m, y_m in ((0.3, 0), (3.2, 5)):
        around = {"extent_m": (x_m - 0.05, x_m + 0.05, y_m - 0.05, y_m + 0.05), "pixel_m": 0.001}
        images = (form_image(Capture(samples, frequency_hz, angle_deg=angle_deg), **around) for samples in both)
        theirs, ours = (peak_near(image, x_m, y_m, 0.05) for image in images)
        assert ours[:2] == pytest.approx(theirs[:2], abs=0.005)
        assert 20 * np.log10(abs(ours[2] / theirs[2])) == pytest.approx(0, abs=0.5)


# Two faces of four corners, each counted back from its own last vertex, and with normals that no one can trust.
TWO_PLATES = """# in mm
v 0 0 0\nv 200 0 0\nv 200 0 100\nv 0 0 100\nf -4//1 -3//1 -2//1 -1//1
v -300 50 0\nv -200 50 0\nv -200 50 100\nv -300 50 100\nf -1 -2 -3 -4
"""


def test_a_campaign_measures_a_users_mesh_from_beside_its_file(here, campaign_file):
    pytest.importorskip("trimesh")
    Path("two.obj").write_text(TWO_PLATES)
    table, quiet = {"stop_deg": -8}, {"if_bandwidth_hz": 1}
    plates = [
        {"centre_m": [0.1, 0, 0.05], "width_m": 0.2, "height_m": 0.1},
        {"centre_m": [-0.25, 0.05, 0.05], "width_m": 0.1, "height_m": 0.1},
    ]
    built_in = campaign(radar=quiet, turntable=table, simulation={"scatterers": [], "plates": plates})
    mesh = {"scatterers": [], "meshes": [{"file": "two.obj", "unit_m": "1 mm"}]}
    found = acquire(campaign_file(radar=quiet, turntable=table, simulation=mesh), "mesh.h5", simulate=True).samples
    np.testing.assert_allclose(
        found, acquire(built_in, "plates.h5", simulate=True).samples, atol=0.02 * abs(found).max()
    )
    for wrong, words in (({"file": "two.obj"}, "set unit_m"), ({"file": "none.stl"}, "no such file")):
        with pytest.raises(InputError, match=words):
            acquire(campaign_file(simulation={"meshes": [wrong]}), "wrong.h5", simulate=True)


@pytest.mark.parametrize(("name", "text"), [("a.obj", "v 0 0 0\nf 1 2 3"), ("a.obj", ""), ("a.stl", "solid")])
def test_a_damaged_mesh_is_named(tmp_path, name, text):
    pytest.importorskip("trimesh")
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=name):
        Mesh(tmp_path / name)
