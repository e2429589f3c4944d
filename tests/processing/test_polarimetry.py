"""Bases, kinds, tilts and RCS of a scattering matrix."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image as Picture

import isarlab
from isarlab import CalibrationErrors, Capture, InputError, IsarlabWarning, change_basis, find_scatterers
from tests.pictures import drawn
from tests.polar import CHANNELS, dihedral, wire
from tests.support import echo, noise

HELIX = np.outer([1, -1j], [1, -1j]) / 2
SCENE = [
    (0.31, -0.12, np.eye(2), "odd bounce", None),
    (-0.22, 0.27, 0.7j * dihedral(-30), "even bounce", -30),
    (0.08, 0.41, -0.6 * wire(70), "wire", 70),
    (-0.3, -0.25, 0.3 * wire(-20), "wire", -20),
    (0.0, 0.0, 0.2 * dihedral(60), "even bounce", -30),
    (0.2, 0.2, 0.15 * HELIX, "mixed", ...),
]


def scene(points, noise_level=0.01, seed=0, angle_deg=None, **more):
    angle_deg = np.linspace(-7, 7, 40) if angle_deg is None else angle_deg
    empty = Capture(np.zeros((len(angle_deg), 41)), np.linspace(9e9, 11e9, 41), angle_deg=angle_deg, **more)
    samples = sum(np.multiply.outer(np.ravel(matrix), echo(empty, x, y)) for x, y, matrix, *_ in points)
    return replace(
        empty, samples=samples + noise_level * noise(samples.shape, seed), channels=CHANNELS, scale="sqrt(m2)"
    )


def in_basis(matrix, basis):
    changed = change_basis(scene([(0, 0, matrix)], 0), basis)
    return dict(zip(changed.channels, changed.samples[:, 0, 0], strict=True))


def test_one_bounce_changes_the_hand_and_two_keep_it():
    assert in_basis(np.eye(2), "circular") == pytest.approx({"LL": 0, "LR": 1, "RL": 1, "RR": 0})
    assert np.abs(list(in_basis(dihedral(17), "circular").values())) == pytest.approx([1, 0, 0, 1])


def test_the_right_hand_is_ieees():
    """A target that returns only a right-hand wave: its field turns clockwise about its way back, which is H x V."""
    h, v, back = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
    field = h - 1j * v
    assert np.cross(field.real, (field * np.exp(0.1j)).real) @ back > 0
    assert in_basis(HELIX, "circular") == pytest.approx({"LL": 0, "LR": 0, "RL": 0, "RR": 1})


def test_linear_bases_and_paulis():
    assert in_basis(wire(30), 30) == pytest.approx({"XX": 1, "XY": 0, "YX": 0, "YY": 0})
    assert in_basis([[0, 1], [0, 0]], "90") == pytest.approx({"XX": 0, "XY": 0, "YX": -1, "YY": 0})
    assert in_basis(dihedral(45), "pauli") == pytest.approx({"HH+VV": 0, "HH-VV": 0, "HV+VH": 2**0.5})
    capture = scene(SCENE)
    assert np.allclose(change_basis(change_basis(capture, "circular"), "linear").samples, capture.samples)
    grid = {"extent_m": (-0.4, 0.4, -0.4, 0.5), "pixel_m": 0.02}
    first, after = (
        isarlab.form_image(change_basis(capture, 20), **grid),
        change_basis(isarlab.form_image(capture, **grid), 20),
    )
    assert np.allclose(first.values, after.values, atol=1e-4)


def test_a_basis_needs_a_whole_calibrated_matrix():
    with pytest.raises(InputError, match="needs all of HH"):
        change_basis(scene(SCENE).select_channel("HH"), "circular")
    with pytest.raises(InputError, match="tilt in degrees"):
        change_basis(scene(SCENE), "round")
    with pytest.warns(IsarlabWarning, match="not calibrated as one matrix"):
        change_basis(replace(scene(SCENE), scale="uncalibrated"), "circular")


@pytest.mark.parametrize("geometry", [{}, {"angle_deg": np.linspace(47, 33, 41), "range_m": 30}])
def test_each_scatterer_has_one_place_a_kind_and_a_tilt(geometry):
    fit = find_scatterers(scene(SCENE, **geometry))
    for one, (x_m, y_m, matrix, kind, tilt_deg) in zip(fit.matrices, SCENE, strict=True):
        assert (one.x_m, one.y_m) == pytest.approx((x_m, y_m), abs=2e-4)
        assert one.kind == kind
        assert tilt_deg is ... or one.tilt_deg == pytest.approx(tilt_deg, abs=0.2)
        assert np.abs(one.matrix) == pytest.approx(np.abs(matrix), abs=0.02)
        assert one.rcs_dbsm == pytest.approx(20 * np.log10(np.linalg.norm(matrix, 2)), abs=0.25)
    assert {point.y_m for point in fit.points} == {one.y_m for one in fit.matrices}


def test_unlike_points_within_a_cell_are_parted():
    found = find_scatterers(scene([(0.1, 0.1, np.eye(2)), (0.12, 0.13, 0.8 * dihedral(10))])).matrices
    assert [one.kind for one in found] == ["odd bounce", "even bounce"]


def test_noise_alone_has_no_scatterer():
    assert not any(find_scatterers(scene([(0, 0, np.zeros(4))], 1, seed)).matrices for seed in range(5))


def test_a_tilts_stated_error_is_its_spread():
    points = [(0.3 * np.cos(turn), 0.3 * np.sin(turn), wire(10 * turn - 25)) for turn in range(6)]
    shares = [
        (one.tilt_deg - 10 * round(np.arctan2(one.y_m, one.x_m) % (2 * np.pi)) + 25) / one.tilt_std_deg
        for seed in range(6)
        for one in find_scatterers(scene(points, 1, seed), count=6).matrices
        if one.y_m > 0.01 or one.y_m < -0.1
    ]
    assert 0.7 < np.sqrt(np.mean(np.square(shares))) < 1.3


def test_the_table_and_the_saved_fit_hold_the_kinds(cli):
    isarlab.save(scene(SCENE[:3]), "c.h5")
    for _ in range(2):
        assert (
            "even bounce, tilted -30.0 deg" in cli("scatterers", "c.h5", "-o", "s.csv", "-o", "s.json").assert_ok().out
        )
    with Path("s.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [(row["scatterer"], row["kind"]) for row in rows] == [
        ("1", "odd bounce"),
        ("2", "even bounce"),
        ("3", "wire"),
    ] * 4
    fit = find_scatterers(scene(SCENE[:3]))
    for read, found in zip(isarlab.load_result("s.csv").matrices, fit.matrices, strict=True):
        assert (read.kind, read.tilt_deg) == (found.kind, pytest.approx(found.tilt_deg))
        assert np.allclose(read.matrix, found.matrix)
    isarlab.save(fit, "fit.h5")
    assert isarlab.load_result("fit.h5").matrices == fit.matrices
    assert not find_scatterers(scene(SCENE[:1]), joint=False).matrices


def test_the_cross_polar_floor_is_in_the_uncertainty(cli):
    leak = 0.01 * np.exp(1j * np.linspace(0, 9, 41))
    capture = scene([(0, 0, [[1, 0.03], [0.03, 1]])], 0)
    errors = CalibrationErrors(reference_db=0.05, placing_db=0, cross_polar_db=-40)
    capture = replace(capture, samples=capture.samples + np.multiply.outer([0, 1, 1, 0], leak)[:, None], errors=errors)
    pattern = isarlab.rcs(capture)
    error_db = abs(20 * np.log10(abs(pattern.values[1]) / 0.03))
    assert (error_db < 2 * pattern.uncertainty_db[1]).all()
    assert error_db.max() > 2
    assert pattern.uncertainty_db[0].max() < 0.1
    isarlab.save(capture, "c.h5")
    cli("rcs", "c.h5", "--channel", "HV", "-o", "p.h5").assert_ok()
    assert np.array_equal(isarlab.load_result("p.h5").budget_db, pattern.select_channel("HV").budget_db)
    for unknown in (capture.select_channel("HV"), replace(capture, errors=None)):
        assert "cross-polar floor" in isarlab.rcs(unknown).uncounted


def test_a_weak_channel_gets_a_scale_of_its_own():
    image = isarlab.form_image(scene([(0.1, 0, [[1, 0.01], [0.01, 0.7]])], 1e-4))
    panels = drawn(image, dynamic_range_db=30).figure.axes
    assert [axes.collections[0].get_clim()[1] for axes in panels] == pytest.approx([0, -40, -40, 0], abs=0.3)
    assert ["40 dB lower" in axes.get_title() for axes in panels] == [False, True, True, False]


@pytest.mark.parametrize(("matrix", "colour"), [(dihedral(0), 0), (dihedral(45), 1), (np.eye(2), 2)])
def test_paulis_colours(cli, matrix, colour):
    isarlab.save(scene([(0.1, 0, matrix)], 1e-3), "c.h5")
    cli("image", "c.h5", "--basis", "pauli", "--extent-m", -0.05, 0.25, -0.15, 0.15, "-o", "p.png").assert_ok()
    with Picture.open("p.png") as picture:
        middle = picture.convert("RGB").getpixel((picture.width * 9 // 20, picture.height * 4 // 9))
    assert middle[colour] > 200
    assert sum(middle) - middle[colour] < 10
