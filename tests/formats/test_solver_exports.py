"""The truth is the plain sum over points in the solver's own x, y and z."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from isarlab import InputError, IsarlabWarning, form_image, load, load_result, rcs
from tests.support import POINTS, C, peak_near, public_data

pytestmark = pytest.mark.usefixtures("here")
BAND = np.linspace(9e9, 11e9, 31)


def rows(theta_deg=90.0, middle_deg=30.0):
    """Frequency, theta, phi and the field in root square metres, with phi running fastest."""
    hertz, phi_deg = (grid.ravel() for grid in np.meshgrid(BAND, middle_deg + np.linspace(-6, 6, 30), indexing="ij"))
    towards = np.sin(np.radians(theta_deg)) * np.exp(1j * np.radians(phi_deg))
    field = sum(a * np.exp(4j * np.pi * hertz / C * (x * towards.real + y * towards.imag)) for x, y, a in POINTS)
    return hertz, np.full(hertz.size, theta_deg), phi_deg, field


def assert_the_points(capture):
    image = form_image(capture)
    assert image.scale == "sqrt(m2)"
    for x, y, amplitude in POINTS:
        found = peak_near(image, x, y, 0.1)
        assert (*found[:2], abs(found[2])) == pytest.approx((x, y, abs(amplitude)), abs=0.02)


def write_ansys(name, channel, unit="MHz", gain=1):
    hertz, theta, phi, field = rows()
    kinds = [("index", "i8"), ("values_block_0", "c16", (1,)), ("IWaveTheta", "f8"), ("IWavePhi", "f8"), ("Freq", "f8")]
    table = np.rec.fromarrays([np.arange(phi.size), gain * field[:, None], theta, phi, hertz / 1e6], dtype=kinds)
    with h5py.File(f"{name}.h5", "w") as file:
        file.create_dataset("df/table", data=table).attrs["values_block_0_kind"] = np.bytes_(
            f"(lp0\nV{channel}\np1\na."
        )
    Path(f"{name} notes.json").write_text(json.dumps({"monostatic_file": f"{name}.h5", "frequency_units": unit}))


def test_ansys_exports_alone_and_as_channels(cli, monkeypatch):
    write_ansys("a", "VV")
    write_ansys("b", "HH", gain=0.5j)
    assert_the_points(load("a.h5"))
    both = load(".")
    assert both.channels == ("VV", "HH")
    np.testing.assert_allclose(both.samples[1], 0.5j * load("a notes.json").samples[0])
    Path("a notes.json").unlink()
    cli("info", "a.h5").assert_error("unit of its frequencies")
    monkeypatch.setattr("isarlab.formats.foreign.solvers._ansys.MOST_ROWS", 10)
    cli("info", "b.h5").assert_error("rows; export fewer")


def write_feko(table, incident=True, result="RCS", more=""):
    heads = '"Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" '
    heads += f'"{result}(Theta)" "{result}(Phi)" "{result}(Total)"'
    text = "##File Type: Far Field\n##File Format: 8\n##Source: test\n** A comment\n\n"
    for hertz, theta, phi, field in zip(*table, strict=True):
        volts = 3 * field / np.sqrt(4 * np.pi)  # For a wave of 3 V/m.
        numbers = theta, phi, volts.real, volts.imag, 0, 0, abs(field) ** 2, 0, abs(field) ** 2
        text += f"#Request Name: FarField1\n#Frequency: {hertz:.8E}\n#Coordinate System: Spherical\n{more}"
        text += f"#No. of Theta Samples: 1\n#No. of Phi Samples: 1\n#Result Type: {result}\n"
        text += f"#Incident Wave Direction: ({theta:.8E}, {phi if incident else 0:.8E})\n"
        text += f"#No. of Header Lines: 1\n#  {heads}\n  " + "  ".join(f"{number:.8E}" for number in numbers) + "\n\n"
    Path("a.ffe").write_text(text)
    return "a.ffe"


@pytest.mark.parametrize(("theta_deg", "middle_deg"), [(90, 30), (60, -140), (-75, 178)])
def test_feko_and_tables_of_theta_and_phi(theta_deg, middle_deg):
    hertz, theta, phi, field = table = rows(theta_deg, middle_deg)
    assert_the_points(load(write_feko(table)).select_channel("Etheta"))
    numbers = np.c_[hertz / 1e9, theta, phi, 20 * np.log10(abs(field)), np.angle(field, deg=True)]
    np.savetxt(
        "a.csv", numbers, delimiter=",", header="Freq [GHz],IWaveTheta [deg],IWavePhi [deg],RCS (dBsm),Phase (deg)"
    )
    assert_the_points(load("a.csv"))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"incident": False}, "bistatic"),
        ({"result": "Gain"}, "not an RCS"),
        ({"more": "#Origin: (1, 0, 0)\n"}, "origin"),
    ],
)
def test_a_feko_file_that_would_mislead_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        load(write_feko([column[:3] for column in rows()], **changes))


@pytest.mark.parametrize("lost", [4, 30, 160])
def test_a_feko_file_cut_short_is_refused(lost):
    text = Path(write_feko([column[:3] for column in rows()])).read_text()
    Path("a.ffe").write_text(text[:-lost])
    with pytest.raises(InputError, match="cut"):
        load("a.ffe")


def test_levels_with_no_phase_serve_rcs_alone(cli):
    Path("a.csv").write_text("f_ghz,theta,phi,RCS (dBsm)\n" + "".join(f"9,{90 - n},20,{-n}\n" for n in range(12)))
    said = cli("rcs", "a.csv", "-o", "b.csv", "-o", "b.png", "-o", "b.html", "-o", "b.h5").assert_ok().out
    assert "unknown" in said
    for pattern in (load_result("b.csv"), load_result("b.h5"), rcs(load("b.csv"))):
        assert pattern.magnitude_only
        np.testing.assert_allclose(20 * np.log10(abs(pattern.values.ravel())), -pattern.elevation_deg, atol=1e-9)
    cli("convert", "a.csv", "-o", "c.h5").assert_ok()
    for command, output in (("image", "d.h5"), ("focus", "d.h5"), ("scatterers", "d.csv")):
        cli(command, "c.h5", "-o", output).assert_error("no phase")


def test_the_ansys_spheres_need_no_descriptor():
    folder = public_data("ansys-spheres")
    capture = load(folder)
    image = form_image(capture.select_channel("HH"))
    assert capture.channels == ("HH", "VH")
    assert image.x_m[0] < -7.8
    for x, y, dbsm in ((0.3, 0, -5.8), (3.2, 5, -9.1)):
        found = peak_near(image, x, y, 1)
        assert found[:2] == pytest.approx((x, y), abs=0.03)
        assert 20 * np.log10(abs(found[2])) == pytest.approx(dbsm, abs=0.3)
    with pytest.warns(IsarlabWarning, match="taken as GHz"):
        alone = load(shutil.copy(folder / "HH_data_Spheres_ISAR2D.h5", "alone.h5"))
    np.testing.assert_array_equal(alone.samples[0], capture.samples[0])


def test_the_loader_lies_under_its_mesh(cli):
    folder = public_data("loader")
    assert "Columns 1, 2, 3 repeat" in cli("info", folder / "kepce.rka.out2").assert_ok().out
    values = ", ".join(f"{name}_re, {name}_im" for name in ("VV", "VH", "HV", "HH"))
    Path("a.yaml").write_text(
        f"file: {folder / 'kepce.rka.out2'}\ncolumns: [frequency_ghz, theta_deg, phi_deg, {values}]\n"
        "samples: {variable: VV, gain: 3.5449}\nscale: sqrt(m2)"
    )
    image = form_image(load("a.yaml"))
    for x, y in ((2.018, -0.831), (2.350, -0.827), (0.099, 0.497)):
        assert peak_near(image, x, y, 0.15)[:2] == pytest.approx((x, y), abs=0.02)
    lines = (folder / "kepce.obj").read_text().splitlines()
    mesh_m = np.array([line.split()[1:3] for line in lines if line.startswith("v ")], float) / 1e3
    corners_m = np.array([image.x_m[[0, -1]], image.y_m[[0, -1]]]).T
    assert (corners_m[0] < mesh_m.min(axis=0)).all()
    assert (corners_m[1] > mesh_m.max(axis=0)).all()
    rows, columns = np.nonzero(abs(image.values[0]) > 0.02 * abs(image.values).max())
    assert abs(image.x_m[columns, None] + 1j * image.y_m[rows, None] - mesh_m[::3] @ [1, 1j]).min(axis=1).max() < 0.5


def test_the_almond_has_its_first_row():
    Path("a.yaml").write_text(f"file: {public_data('almond')}/*.txt\ncolumns: [frequency_hz, theta, phi, rcs_dbsm]")
    pattern = rcs(load("a.yaml"))
    assert (pattern.absolute, pattern.values.shape, pattern.frequency_hz[0]) == (True, (1, 721, 1), 3.5e9)
    assert 20 * np.log10(abs(pattern.values[0, pattern.angle_deg == -90].item())) == pytest.approx(-41.108, abs=1e-3)
