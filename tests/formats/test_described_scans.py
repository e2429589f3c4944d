"""Descriptors for sets with several axes, channels in several places, and values that need changing."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.io.wavfile
import yaml

from isarlab import InputError, load
from tests.support import circle, noise, public_data

pytestmark = pytest.mark.usefixtures("here")
BAND, AZ, EL = np.linspace(8e9, 9e9, 5), np.array([-10.0, 0, 10, 20]), np.array([0.0, 15, 30])
CUBE = noise((5, 4, 3))
FLAT = CUBE.reshape(5, 12).T
SCAN = {"file": "a.bin", "samples": "E", "axes": ["frequency", "angle", "elevation"], "frequency_hz": "f"}
SCAN |= {"angle_deg": "az", "elevation_deg": {"start": 0, "step": 15}}


def described(keys=SCAN, **changes):
    variables = {"E": CUBE, "Evv": 2 * CUBE, "f": BAND, "az": AZ, "el": EL, "thru": noise(5, 1), "dB": abs(CUBE)}
    scipy.io.savemat("a.bin", variables, appendmat=False)
    Path("d.yaml").write_text(yaml.safe_dump(keys | changes, sort_keys=False))
    return load("d.yaml")


def test_several_axes_in_a_file_of_any_name():
    capture = described()
    np.testing.assert_array_equal(capture.samples[0], FLAT)
    np.testing.assert_array_equal([capture.angle_deg, capture.elevation_deg], [AZ.repeat(3), np.tile(EL, 4)])
    solver = described(
        axes=["frequency", "phi", "theta"], angle_deg=None, elevation_deg=None, phi_deg="az", theta_deg="el"
    )
    np.testing.assert_array_equal([solver.angle_deg, solver.elevation_deg], [-90 - AZ.repeat(3), 90 - np.tile(EL, 4)])
    plane = described(
        axes=["frequency", "z", "x"],
        angle_deg=None,
        elevation_deg=None,
        antenna_m=[{"variable": "el", "unit": "cm"}, -2, "az"],
    )
    np.testing.assert_allclose(plane.antenna_m[4], [0.15, -2, 0])
    lifted = described(elevation_deg=None, range_m=3, height_m={"start": -0.1, "stop": 0.1, "along": "elevation"})
    np.testing.assert_allclose(lifted.antenna_m, circle(AZ.repeat(3), 3, np.tile([-0.1, 0, 0.1], 4)))


def test_a_part_by_index_or_by_value_keeps_its_own_axes():
    by_index = described(part={"frequency": [1, 4], "angle": [0, 4, 2], "elevation": 1})
    by_value = described(part={"frequency_hz": ["8.25 GHz", "8.75 GHz"], "angle": "::2", "elevation_deg": 15})
    for capture in (by_index, by_value):
        np.testing.assert_array_equal(capture.samples[0], CUBE[1:4, ::2, 1].T)
        assert [*capture.frequency_hz, *capture.angle_deg, *capture.elevation_deg] == [*BAND[1:4], -10, 10, 15, 15]


def test_channels_from_variables_and_files():
    np.save("hv.npy", 3 * CUBE)
    own = {"HH": "E", "VV": {"samples": {"variable": "Evv", "sign": -1}}, "HV": {"file": "hv.npy"}}
    listed = {"frequency_hz": BAND.tolist(), "angle_deg": AZ.tolist()}
    capture = described(channels=own, scale="sqrt(m2)", **listed)
    assert (capture.channels, capture.scale) == (("HH", "VV", "HV"), "sqrt(m2)")
    np.testing.assert_allclose(capture.samples, [FLAT, -2 * FLAT, 3 * FLAT])


def test_gain_offset_sign_response_and_mean():
    capture = described(
        samples={"variable": "E", "gain": "20 dB", "offset": 1},
        angle_deg={"variable": "az", "sign": -1, "gain": 2, "offset": "90 deg"},
        frequency_hz={"variable": "f", "offset": "1 GHz"},
        response="thru",
    )
    np.testing.assert_allclose(capture.samples[0], (10 * FLAT + 1) / noise(5, 1))
    np.testing.assert_allclose([*capture.angle_deg[::3], *capture.frequency_hz], [*(90 - 2 * AZ), *(BAND + 1e9)])
    np.savetxt("thru.s1p", np.c_[BAND, np.zeros(5), np.full(5, 2)], header="Hz S RI R 50")
    np.testing.assert_allclose(described(response={"file": "thru.s1p"}).samples[0], FLAT / 2j)
    np.testing.assert_allclose(described(response="Evv").samples, 0.5)
    np.testing.assert_allclose(described(remove_mean=True).samples[0], FLAT - FLAT.mean(axis=0))
    levels = described(samples="dB", scale="sqrt(m2)", magnitude_unit="dB")
    assert levels.magnitude_only
    np.testing.assert_allclose(levels.samples[0], 10 ** (abs(FLAT) / 20))


def test_a_clockwise_table_is_turned_round_by_a_sign():
    Path("t.out").write_text("az,f_hz,re,im\n10,8e9,1,2\n10,9e9,1,2\n20,8e9,3,4\n20,9e9,3,4\n")
    assert list(described({"file": "t.out", "angle_deg": {"sign": -1}}).angle_deg) == [-10, -20]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"elevation_deg": None}, "no array runs along the axis 'elevation'"),
        ({"axes": ["frequency", "elevation", "angle"]}, r"angle_deg has shape \(4,\)"),
        ({"range_m": {"start": 3, "stop": 4}}, "say which axis"),
        ({"part": {"angle": [0, 9]}}, "only 4 steps"),
        ({"part": {"angel": 1}}, "did you mean 'angle'"),
        ({"part": {"angle_deg": [50, 60]}}, "nothing is left"),
        ({"response": "az"}, "response has shape"),
        ({"samples": {"variable": "E", "sign": 2}}, "sign must be"),
        ({"samples": "dB", "scale": "sqrt(m2)"}, "both scale and magnitude_unit"),
        ({"channels": {"HH": "E", "VV": {"angle_deg": [1, 2, 3, 4]}}}, "VV has another angle_deg"),
    ],
)
def test_what_does_not_fit_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        described(**changes)


def from_template(cli, name, *blanks):
    said = cli("info", name).assert_ok().out
    text = said[said.index("file:") :]
    for blank in blanks:
        text = text.replace("FILL_IN", blank, 1)
    Path("t.yaml").write_text(text)
    return load("t.yaml")


def test_the_template_fits_scans_positions_and_compound_tables(cli):
    scipy.io.savemat("a.mat", {"E": CUBE, "freq": BAND, "az_deg": AZ, "el_deg": EL})
    np.testing.assert_array_equal(from_template(cli, "a.mat").samples[0], FLAT)
    places = circle(np.arange(12.0), 3, 1)
    np.savez("b.npz", echo=FLAT, f_hz=BAND, x_mm=1e3 * places[:, 0], y=places[:, 1], z=places[:, 2], r0=np.full(12, 3))
    np.savez("c.npz", echo=FLAT.T, f_hz=BAND, pos=places.T, rx=2 * places)
    np.testing.assert_allclose(
        [from_template(cli, "b.npz").antenna_m, from_template(cli, "c.npz").receiver_m / 2], [places] * 2
    )
    grids = [grid.ravel() for grid in np.meshgrid(BAND, AZ, EL, indexing="ij")]
    with h5py.File("d.h5", "w") as file:
        file["run/rows"] = np.rec.fromarrays([*grids, CUBE.ravel()], names="Freq,Azimuth,Elevation,value")[::-1]
    capture = from_template(cli, "d.h5")
    np.testing.assert_array_equal(capture.samples[0], FLAT)
    np.testing.assert_array_equal(capture.elevation_deg, np.tile(EL, 4))


def test_gotchas_template_needs_no_change(cli):
    Path("g.mat").write_bytes(public_data("gotcha/data_3dsar_pass1_az001_HH.mat").read_bytes())
    capture, whole = from_template(cli, "g.mat"), load(public_data("gotcha/gotcha.yaml"))
    for name in ("antenna_m", "reference_range_m"):
        np.testing.assert_array_equal(getattr(capture, name), getattr(whole, name)[: capture.valid.size])


@pytest.mark.parametrize(("offset", "header"), [(1000, 0), (0, 8), (0, 3)])
def test_sigmf_offsets_and_headers(offset, header):
    samples = noise((4, 6)).astype(np.complex64)
    Path("a.sigmf-data").write_bytes(b"".join(bytes(header) + sweep.tobytes() for sweep in samples))
    segments = [{"core:sample_start": offset + 6 * pulse, "core:header_bytes": header} for pulse in range(4)]
    meta = json.dumps({"global": {"core:datatype": "cf32_le", "core:offset": offset}, "captures": segments})
    Path("a.sigmf-meta").write_text(meta)
    keys = {"file": "a.sigmf-meta", "frequency_hz": {"start": 8e9, "stop": 9e9}}
    np.testing.assert_array_equal(described(keys).samples[0], samples)
    Path("a.sigmf-meta").write_text(meta.replace("cf32", "cf64"))
    with pytest.raises(InputError, match="datatype is not cf64_le"):
        described(keys)


@pytest.mark.parametrize("size", [0, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_streamed_wav_has_no_true_sizes(size):
    pairs = np.arange(48, dtype=np.int16).reshape(24, 2)
    scipy.io.wavfile.write("a.wav", 8000, pairs)
    content = bytearray(Path("a.wav").read_bytes())
    content[4:8] = content[40:44] = size.to_bytes(4, "little")
    Path("a.wav").write_bytes(content + bytes(1))
    keys = {"file": "a.wav", "samples": "iq", "sweeps": {"length": 6}, "frequency_hz": {"start": 8e9, "stop": 9e9}}
    np.testing.assert_array_equal(described(keys).samples.ravel() * 32768, pairs @ [1, 1j])
