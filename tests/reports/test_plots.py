import io
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
from matplotlib.figure import Figure
from matplotlib.image import imread

import isarlab
from isarlab import Image, InputError
from tests.pictures import drawn, in_dbsm
from tests.support import point_capture


@pytest.mark.parametrize("size", [21, 3001])
def test_a_lone_pixel_is_drawn_where_the_axes_say(size):
    values, axis = np.zeros((size, size), np.complex64), np.linspace(-1, 1, size)
    values[size // 10, 3 * size // 4] = 1
    figure = drawn(Image(values, x_m=axis, y_m=axis)).figure
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=130)
    figure.set_dpi(130)
    picture = imread(io.BytesIO(buffer.getvalue()))[::-1]
    axes = figure.axes[0]
    left, bottom, right, top = axes.get_window_extent().extents.astype(int) + np.array([4, 4, -4, -4])
    rows, columns = np.nonzero(picture[bottom:top, left:right, 1] > 0.9)
    place = axes.transData.inverted().transform([left + columns.mean(), bottom + rows.mean()])
    assert place == pytest.approx([0.5, -0.8], abs=0.02)
    assert not axes.xaxis_inverted()
    assert not axes.yaxis_inverted()


@pytest.mark.parametrize(("aspect_deg", "heading"), [(0, (0, 1)), (90, (1, 0))])
def test_the_arrow_flies_from_the_radar(aspect_deg, heading):
    image = Image(np.ones((2, 2)), x_m=[0, 1], y_m=[0, 1], aspect_deg=[aspect_deg - 5, aspect_deg + 5])
    arrow = drawn(image).child_axes[-1].texts[0]
    flight = np.subtract(arrow.xy, arrow.xyann)
    assert flight / np.linalg.norm(flight) == pytest.approx(heading)


def read_by_the_colour_bar(axes, places):
    """As a reader would: the colour of a dot, matched on the painted bar, against the bar's own axis."""
    buffer, bar = io.BytesIO(), axes.collections[0].colorbar.ax
    axes.figure.savefig(buffer, format="png", dpi=axes.figure.dpi)
    picture, box = imread(io.BytesIO(buffer.getvalue()))[::-1, :, :3], bar.get_window_extent()
    rows = np.arange(int(box.y0) + 3, int(box.y1) - 2)
    for column, row in axes.transData.transform(places).astype(int):
        nearest = rows[
            np.linalg.norm(picture[rows, int(box.x0 + box.width / 2)] - picture[row, column], axis=1).argmin()
        ]
        yield bar.transData.inverted().transform((0, nearest + 0.5))[1]


@pytest.mark.parametrize(
    ("scale", "look", "expected"),
    [
        ("sqrt(m2)", {"limits_db": (-50, -10), "cmap": "viridis"}, [-20, -26, -40, -33.98]),
        ("sqrt(m2)", {"dynamic_range_db": 30}, [-20, -26, -40, -33.98]),
        ("relative", {}, [0, -6, -20, -13.98]),
        ("relative", {"limits_db": (-45, 0)}, [-20, -26, -40, -33.98]),
    ],
)
def test_the_colour_bar_reads_known_levels(scale, look, expected):
    axes = drawn(Image([[0.1, 0.05j], [0.01, -0.02]], x_m=[0, 1], y_m=[0, 1], scale=scale), **look)
    assert list(read_by_the_colour_bar(axes, [(0, 0), (1, 0), (0, 1), (1, 1)])) == pytest.approx(expected, abs=0.5)
    assert (axes.collections[0].colorbar.ax.get_ylabel() == "dBsm") == (scale == "sqrt(m2)")


@pytest.mark.parametrize(("middle_deg", "down_range"), [(0, "y"), (180, "y"), (90, "x"), (45, None)])
def test_down_range_is_named_only_where_an_axis_is_it(middle_deg, down_range):
    capture = point_capture(angle_deg=np.linspace(-12, 12, 90) + middle_deg)
    axes = drawn(isarlab.form_image(capture, window="hann", band_hz=(8.5e9, 11e9)))
    labels = {"x": axes.get_xlabel(), "y": axes.get_ylabel()}
    assert [name for name, label in labels.items() if "Down-range" in label] == [down_range] * bool(down_range)
    assert axes.texts[0].get_text() == f"8.5 to 11 GHz, {middle_deg - 12} to {middle_deg + 12} deg, hann window"


@pytest.mark.parametrize("window", [("kaiser", 6), "chebwin:50", scipy.signal.windows.tukey(33), "flattop"])
def test_a_point_reads_its_level_through_any_window(window):
    capture, grid = point_capture([(0.1, -0.2, 0.3)]), isarlab.Grid([0.1], [-0.2])
    assert abs(isarlab.form_image(capture, grid, window=window).values).max() == pytest.approx(0.3, rel=0.005)


def test_a_window_of_scipys_gives_the_sidelobes_that_it_promises():
    profile = isarlab.range_profiles(point_capture([(0, 0, 1)]), window=("chebwin", 55), sweep=0, upsampling=16)
    level_db = 20 * np.log10(abs(profile.values[0, 0]))
    assert level_db[abs(profile.range_m) > 0.12].max() == pytest.approx(-55, abs=1)


@pytest.mark.parametrize("window", ["kaiser", "nonesuch", [1, np.nan], np.zeros(5), np.ones((3, 3))])
def test_a_bad_window_is_refused(window):
    with pytest.raises(InputError, match="window"):
        isarlab.form_image(point_capture(), window=window)


def test_a_command_writes_figures_for_a_paper_and_draws_a_saved_image_again(cli):
    isarlab.save(in_dbsm(), "a.h5")
    look = "--title", "$5 <b> $x^", "--cmap", "viridis", "--limits-db", -50, -10, "--size-in", 4, 3, "--dpi", 100
    cli(
        "image", "a.h5", *look, *(word for name in ("i.h5", "a.png", "a.pdf", "a.svg") for word in ("-o", name))
    ).assert_ok()
    assert imread("a.png").shape[:2] == (300, 400)
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    assert "<b>" not in Path("a.svg").read_text(encoding="utf-8")
    for command in ("plot", "image"):
        cli(command, "i.h5", *look, "-o", "b.png", "-o", "a.pdf", "-o", "a.svg").assert_ok()
        assert np.array_equal(imread("b.png"), imread("a.png"))
    cli("image", "a.h5", "-o", "a.png", "--cmap", "viridus").assert_error("viridis")
    cli("image", "a.h5", "-o", "a.png", "--limits-db", 0, -5).assert_error("LOW under HIGH")
    cli("image", "i.h5", "-o", "a.png", "--sector-deg", 0, 5).assert_error("drawn again")


def test_a_sector_is_the_image_of_those_angles_alone():
    capture = point_capture(angle_deg=np.arange(0, 360, 0.5))
    grid, part = isarlab.Grid(*[np.linspace(-0.4, 0.4, 21)] * 2), point_capture(angle_deg=np.arange(-10, 10.1, 0.5))
    found, expected = isarlab.form_image(capture, grid, sector_deg=(350, 10)), isarlab.form_image(part, grid)
    np.testing.assert_allclose(found.values, expected.values, atol=2e-3)


def test_a_mesh_is_laid_over_by_its_silhouette(here):
    Path("plate.obj").write_text("v 100 -200 0\nv 300 -200 50\nv 300 100 0\nv 100 100 9\nf 1 2 3\nf 1 3 4\n")
    (line,) = drawn(isarlab.form_image(point_capture()), outline="plate.obj", outline_unit_m=1e-3).lines
    x, y = line.get_xydata()[np.isfinite(line.get_xdata())].T
    assert [x.min(), x.max(), y.min(), y.max()] == pytest.approx([0.1, 0.3, -0.2, 0.1], abs=0.002)
    assert np.min([abs(x - 0.1), abs(x - 0.3), abs(y + 0.2), abs(y - 0.1)], axis=0).max() < 0.002  # No diagonal.


def test_scatterers_are_numbered_from_the_strongest_over_an_image():
    capture, axes = in_dbsm(), Figure().add_subplot()
    isarlab.form_image(capture).plot(ax=axes)
    assert isarlab.plot(isarlab.find_scatterers(capture, count=2), ax=axes) is axes
    places = {text.get_text(): text.xy for text in axes.texts}
    assert [*places["1"], *places["2"]] == pytest.approx([0.31, -0.2, -0.2, 0.13], abs=0.002)


def test_a_sphere_lies_on_its_mie_curve():
    from isarlab.calibration import Standard

    frequency_hz = np.linspace(1e9, 4e9, 61)
    sphere = isarlab.Capture(
        Standard.sphere(0.1).amplitude(frequency_hz)[None], frequency_hz, angle_deg=[0.0], scale="sqrt(m2)"
    )
    measured, series = drawn(isarlab.rcs(sphere, far_field=False), sphere_diameter_m=0.1).lines
    np.testing.assert_allclose(measured.get_xydata(), series.get_xydata(), atol=1e-3)
    # The first resonance, at ka = 1.03, is 3.65 times the optical cross-section.
    assert series.get_ydata().max() == pytest.approx(10 * np.log10(3.65 * np.pi * 0.05**2), abs=0.05)


def test_a_profile_shows_a_point_at_its_range_and_level(cli):
    isarlab.save(in_dbsm(), "a.h5")
    out = cli("profile", "a.h5", "--angle-deg", 0, "-o", "p.png", "-o", "p.h5").assert_ok().out
    axes = drawn(isarlab.load_result("p.h5"))
    range_m, level_db = axes.lines[0].get_xydata().T
    assert (range_m[level_db.argmax()], level_db.max()) == pytest.approx((-0.2, -10), abs=0.05)
    assert "dBsm" in axes.get_ylabel()
    assert "dBsm" in out
    cli("profile", "a.h5", "--sweep", 999, "-o", "p.png").assert_error("999")


def test_a_result_shows_itself_in_a_notebook():
    capture = in_dbsm()
    for value in (isarlab.form_image(capture), isarlab.range_profiles(capture), isarlab.rcs(capture, far_field=False)):
        assert imread(io.BytesIO(value._repr_png_())).std() > 0.05
    with pytest.raises(InputError, match="no picture"):
        drawn("image")
