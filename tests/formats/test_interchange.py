"""What isarlab writes for other programs, read by them and by itself."""

import sys
from dataclasses import asdict, replace
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import skrf
import xarray

import isarlab
from isarlab import Capture, InputError, IsarlabWarning, Track, load, load_result, load_track, save
from tests.support import circle, noise, point_capture

pytestmark = pytest.mark.usefixtures("here")
BAND, ANGLES = np.linspace(8e9, 9e9, 5), np.array([7.25, -12.5, 0.0])
CAPTURES = {
    "raw": Capture(noise((1, 3, 5)), BAND, angle_deg=ANGLES, from_sweep_files=True, channels=["S21"]),
    "lifted": Capture(
        noise((4, 3, 5)),
        BAND,
        angle_deg=[5, 5, 5],
        elevation_deg=ANGLES,
        range_m=4,
        time_s=[0, 2, 1],
        scale="sqrt(m2)",
        channels=["HH", "=HV", "V,H", "é"],
    ),
    "pair": Capture(
        noise((2, 3, 5)),
        BAND,
        antenna_m=circle(ANGLES, 3),
        receiver_m=circle(ANGLES, 4, 1),
        reference_range_m=[0, 1, 2],
        scale="relative",
        channels=["S11", "S21"],
    ),
    "unplaced": Capture(noise((1, 3, 5)), BAND),
}


def assert_same(found, expected):
    poses = "angle_deg", "elevation_deg", "range_m", "antenna_m", "receiver_m", "reference_range_m", "time_s"
    for name in ("samples", "frequency_hz", "channels", "scale", "from_sweep_files", "valid", *poses):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), name, strict=True)


@pytest.mark.parametrize("name", CAPTURES)
def test_a_capture_comes_back_whole_from_csv_touchstone_and_networks(name):
    capture = CAPTURES[name]
    save(capture, "a.csv")
    save(capture, "sweeps/a.s2p")
    for found in (load("a.csv"), load("sweeps"), Capture.from_networks(capture.to_networks())):
        assert_same(found, capture)


@pytest.mark.parametrize("ports", [1, 2, 3, 5])
def test_scikit_rf_reads_our_touchstone_and_we_its_networks(ports):
    s = noise((5, ports, ports))
    capture = Capture.from_networks(skrf.Network(frequency=skrf.Frequency.from_f(BAND / 1e9, unit="GHz"), s=s))
    np.testing.assert_array_equal(capture.select_channel(f"S{ports}1").samples[0, 0], s[:, -1, 0])
    save(replace(capture, frequency_hz=BAND[::-1], samples=capture.samples[..., ::-1]), f"a.s{ports}p")
    for network in (skrf.Network(f"a.s{ports}p"), *capture.to_networks()):
        np.testing.assert_array_equal(network.s, s)
        np.testing.assert_allclose(network.f, BAND)


def test_convert_names_the_sweeps_and_spares_other_files(cli):
    save(CAPTURES["raw"], "a.h5")
    for _ in range(2):
        cli("convert", "a.h5", "-o", "out/az.s2p", "-o", "a.csv").assert_ok()
    assert sorted(path.name for path in Path("out").iterdir()) == ["az_-12.5deg.s2p", "az_0deg.s2p", "az_7.25deg.s2p"]
    np.testing.assert_array_equal(skrf.Network("out/az_0deg.s2p").s[:, 1, 0], CAPTURES["raw"].samples[0, 2])
    Path("out/az_0deg.s2p").write_text("mine")
    cli("convert", "a.h5", "-o", "out/az.s2p").assert_error("az_0deg.s2p", "would be lost")
    with pytest.raises(InputError, match="4 channels need 2 ports"):
        save(CAPTURES["lifted"], "b.s1p")
    with pytest.warns(IsarlabWarning, match="no place for the capture's trusted_hz"):
        save(replace(CAPTURES["raw"], trusted_hz=BAND[[1, 3]]), "b.csv")


def test_an_invalid_pulse_keeps_its_place_in_a_csv():
    samples = np.where(np.arange(3)[:, None] == 1, np.nan, noise((3, 5)))
    save(Capture(samples, BAND, angle_deg=ANGLES, valid=[1, 0, 1]), "a.csv")
    np.testing.assert_array_equal(load("a.csv").valid, [1, 0, 1])


def test_every_table_of_results_reads_back(cli):
    capture = replace(point_capture(), scale="sqrt(m2)", channels=["-HH"])
    pattern, fit = isarlab.rcs(capture), isarlab.find_scatterers(capture, count=3)
    track = Track([0, 1], [900, 910.5], [1, 2], [3, 4])
    for name, value in (("rcs", pattern), ("fit", fit), ("track", track), ("in.h5", capture)):
        save(value, name if "." in name else f"{name}.csv")
    for found in (load_result("rcs.csv").values, load("rcs.csv").samples):
        np.testing.assert_allclose(found, pattern.values, rtol=1e-4)
    np.testing.assert_allclose(load_result("rcs.csv").uncertainty_db, pattern.uncertainty_db, atol=1e-4)
    assert (load("rcs.csv").scale, load("rcs.csv").channels) == ("sqrt(m2)", ("-HH",))
    assert asdict(load_result("fit.csv").points[2]) == pytest.approx(asdict(fit.points[2]))
    assert list(load_track("track.csv").range_m) == list(load_result("track.csv").range_m) == [900, 910.5]
    (done,) = isarlab.batch(["in.h5"], "out").items
    (item,) = load_result("out/summary.csv").items
    assert (item.name, item.image_file.resolve(), dict(item.figures)) == (
        done.name,
        done.image_file,
        pytest.approx(dict(done.figures)),
    )
    for name in ("rcs.csv", "fit.csv", "track.csv", "out/summary.csv"):
        assert not cli("info", name).assert_ok().err


def test_xarray_gets_the_axes_from_python_and_from_the_hdf5_file():
    capture = replace(point_capture(), scale="sqrt(m2)", channels=["VV"])
    image, pattern = isarlab.form_image(capture), isarlab.rcs(capture)
    for value, name in ((capture, "samples"), (image, "image"), (pattern, "values")):
        save(value, "a.h5")
        with xarray.open_dataset("a.h5", engine="h5netcdf", phony_dims="sort") as stored:
            ours = value.to_xarray()
            np.testing.assert_array_equal(stored[name], ours)
            for axis in stored[name].dims[1:]:
                np.testing.assert_array_equal(stored[axis], ours[axis])
    assert abs(image.to_xarray().sel(channel="VV").sel(x_m=0.31, y_m=-0.12, method="nearest")) > 0.95
    assert list(CAPTURES["pair"].to_xarray().receiver_z_m) == [1, 1, 1]
    assert isarlab.range_profiles(capture).to_xarray().range_m.size == 162


def test_a_missing_library_is_one_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(InputError, match="pip install xarray"):
        CAPTURES["raw"].to_xarray()


@pytest.mark.parametrize("names", [["HH", "VV"], np.array([b"HH", b"VV"]), '["HH", "VV"]', "HH, VV"])
def test_a_hand_made_file_keeps_its_channels(names):
    arrays = {"samples": noise((2, 3, 5)), "frequency_hz": BAND}
    np.savez("a.npz", **arrays, channels=names)
    scipy.io.savemat("a.mat", arrays | {"channels": np.array(["HH", "VV"], object)})
    with h5py.File("a.h5", "w") as file:
        file.update(arrays | {"channels": names})
    assert [load(f"a.{suffix}").channels for suffix in ("npz", "mat", "h5")] == [("HH", "VV")] * 3


def test_version_2_is_written_only_where_an_old_reader_would_be_misled():
    for name, version in (("pair", 1), ("lifted", 2)):
        save(CAPTURES[name], "a.npz")
        assert np.load("a.npz")["format_version"] == version
