import json
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.io.wavfile
import yaml

from isarlab import InputError, form_image, load
from tests.support import C, noise, peak_near, point_capture

BAND = np.linspace(9e9, 10e9, 6)
SAMPLES = noise((4, 6))


def described(**keys):
    Path("d.yaml").write_text(yaml.safe_dump({"frequency_hz": {"start": "9 GHz", "stop": "10 GHz"}} | keys))
    return load("d.yaml")


def save_mat_73(path, **variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            stored = np.atleast_2d(value).T
            if stored.dtype.kind == "c":
                stored = np.rec.fromarrays([stored.real, stored.imag], names="real,imag")
            file.create_dataset(name, data=stored).attrs["MATLAB_class"] = np.bytes_("double")
    with Path(path).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


@pytest.mark.parametrize("version", ["4", "5", "7.3"])
def test_every_mat_version_and_the_descriptor_that_info_prints(cli, version):
    variables = {"E": SAMPLES.T, "freq": BAND / 1e9, "theta": np.radians([1, 2, 3, 4])}
    save_mat_73("a.mat", **variables) if version == "7.3" else scipy.io.savemat("a.mat", variables, format=version)
    said = cli("info", "a.mat").assert_ok().out
    assert "6 x 4 complex128" in said
    descriptor = said[said.index("file:") :]
    Path("a.yaml").write_text(descriptor)
    cli("info", "a.yaml").assert_error("still says FILL_IN")
    Path("a.yaml").write_text(descriptor.replace("FILL_IN", "GHz", 1).replace("FILL_IN", "rad"))
    capture = load("a.yaml")
    np.testing.assert_array_equal(capture.samples[0], SAMPLES)
    np.testing.assert_allclose([*capture.frequency_hz, *capture.angle_deg], [*BAND, 1, 2, 3, 4])


def test_a_mat_73_file_that_matlab_wrote(cli):
    path = Path(scipy.io.matlab.__file__).parent / "tests" / "data" / "testhdf5_7.4_GLNX86.mat"
    contents = json.loads(cli("info", path, "--json").assert_ok().out)["contents"]
    assert contents == {"testdouble": "1 x 9 float64, 0 to 6.28319"}


def test_the_axes_of_a_square_matrix_are_left_to_its_owner(cli):
    with h5py.File("a.h5", "w") as file:
        file["run/data"], file["run/freq"] = noise((6, 6)), BAND
    assert "samples: run.data\naxes: [FILL_IN, FILL_IN]" in cli("info", "a.h5").assert_ok().out


def test_bare_arrays_and_text_matrices(cli):
    np.save("a.npy", SAMPLES)
    np.savetxt("a.txt", SAMPLES)
    np.savetxt("re.csv", SAMPLES.real, delimiter=",")
    np.savetxt("im.csv", SAMPLES.imag, delimiter=";")
    np.savetxt("pairs.dat", SAMPLES.view(float), header="re im")
    Path("m.csv").write_text("\n".join(",".join(f"{s.real}{s.imag:+}i" for s in row) for row in SAMPLES))
    np.savetxt("angles.txt", [4, 3, 2, 1])
    for keys in (
        *({"file": name} for name in ("a.npy", "a.txt", "m.csv")),
        {"file": "re.csv", "imaginary_file": "im.csv"},
        {"file": "pairs.dat", "interleaved": True},
    ):
        capture = described(**keys, axes=["pulse", "frequency"], angle_deg={"file": "angles.txt"})
        np.testing.assert_allclose(capture.samples[0], SAMPLES)
        assert list(capture.angle_deg) == [4, 3, 2, 1]


def test_pickles_and_huge_declared_arrays_are_refused(cli):
    np.save("a.npy", np.array([{}]))
    cli("info", "a.npy").assert_error("pickled")
    with Path("b.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<c16", "fortran_order": False, "shape": (10**6, 10**6)})
    cli("info", "b.npy").assert_error("truncated")
    with h5py.File("c.h5", "w") as file:
        file.create_dataset("x", (10**6, 10**6), float, chunks=(10, 10))
    cli("info", "c.h5").assert_error("GB of memory")


def beats(order=1):
    frequency_hz, angle_deg = np.linspace(9e9, 11e9, 256)[::order], np.linspace(-6, 6, 48)
    scene = point_capture([(0.3, -0.2, 0.25)], frequency_hz, angle_deg=angle_deg, range_m=4)
    keys = {
        "frequency_hz": {"start": float(frequency_hz[0]), "stop": float(frequency_hz[-1])},
        "angle_deg": {"start": -6, "stop": 6},
        "range_m": 4,
    }
    return scene.samples[0] * np.exp(-4j * np.pi * frequency_hz * 4 / C), keys


def assert_point(capture):
    image = form_image(capture, extent_m=(-0.5, 0.5, -0.5, 0.5), pixel_m=0.01)
    x, y, value = peak_near(image, 0, 0, 1)
    assert (x, y, value) == pytest.approx((0.3, -0.2, 0.25), abs=0.006)


@pytest.mark.parametrize("order", [1, -1])
def test_real_samples_lose_their_trend_and_image_unmirrored(cli, order):
    samples, keys = beats(order)
    np.save("a.npy", samples.real + np.linspace(30, 50, 256))
    assert_point(described(file="a.npy", axes=["pulse", "frequency"], **keys))


def test_a_wav_with_a_sync_channel(cli):
    samples, keys = beats()
    rests = [np.zeros(rest) for rest in np.random.default_rng(1).integers(200, 300, 48)]
    sync = np.concatenate([np.r_[rest - 0.5, np.full(256, 0.5)] for rest in rests])
    echo = np.concatenate([np.r_[rest, sweep.real] for rest, sweep in zip(rests, samples, strict=True)])
    scipy.io.wavfile.write("a.wav", 44100, (np.c_[sync, echo] * 32768).astype(np.int16))
    capture = described(file="a.wav", sweeps={"length": 256, "sync_channel": 1}, **keys)
    assert_point(capture)
    assert capture.time_s[0] == rests[0].size / 44100
    assert "sweeps: {length: FILL_IN}" in cli("info", "a.wav").assert_ok().out
    with pytest.raises(InputError, match="which channel"):
        described(file="a.wav", sweeps={"length": 256}, **keys)


@pytest.mark.parametrize(("datatype", "kind", "scale"), [("cf32_le", "<f4", 1), ("ci16_be", ">i2", 32768)])
def test_sigmf_segments_are_sweeps(cli, datatype, kind, scale):
    samples, keys = beats()
    (np.ascontiguousarray(samples.conj(), complex).view(float) * scale).astype(kind).tofile("a.sigmf-data")
    segments = [{"core:sample_start": 256 * pulse} for pulse in range(48)]
    Path("a.sigmf-meta").write_text(json.dumps({"global": {"core:datatype": datatype}, "captures": segments}))
    assert_point(described(file="a.sigmf-meta", phase_sign="+1", reference_range_m=0, **keys))
