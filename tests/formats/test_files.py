import errno

import h5py
import numpy as np
import pytest
import scipy.io

from isarlab import Capture, Image, InputError, IsarlabWarning, load, load_image, save
from isarlab.core._capture import ARRAY_NAMES
from isarlab.core._provenance import Provenance
from tests.support import noise

SUFFIXES = [".h5", ".npz", ".mat"]
HISTORY = Provenance("radar: {}  # 5 µs, 45°\n", {"radar": "Maker,<b>"}).after("acquire", power_dbm=-5.0, on=[1, None])
BAND = np.linspace(8e9, 9e9, 4)
CAPTURES = {
    "bare": Capture(noise((3, 4)), BAND),
    "one sample": Capture([[1j]], [1e9], angle_deg=[3], time_s=[0]),
    "turntable": Capture(
        noise((2, 3, 4)).astype(np.complex64),
        BAND[::-1],
        time_s=[0, 1, 3],
        dwell_s=1e-3,
        angle_deg=[5, 3, 4],
        range_m=4.5,
        reference_range_m=0,
        valid=[True, False, True],
        channels=["S21", "é, =1"],
        epoch_utc="2030-01-02T03:04:05+00:00",
        provenance=HISTORY,
    ),
    "bistatic": Capture(
        noise((3, 4)), BAND, antenna_m=noise((3, 3)).real, receiver_m=noise((3, 3)).imag, reference_range_m=[1, 2, 3]
    ),
}


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", CAPTURES)
def test_a_capture_comes_back_whole(tmp_path, suffix, name):
    capture, path = CAPTURES[name], tmp_path / f"Mesure é 1{suffix}"
    save(capture, path)
    loaded = load(path)
    for array in ARRAY_NAMES:
        np.testing.assert_array_equal(getattr(loaded, array), getattr(capture, array), strict=True)
    assert (loaded.channels, loaded.epoch_utc) == (capture.channels, capture.epoch_utc)
    assert loaded.provenance == capture.provenance
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("axis", ["x_m", "doppler_hz", "doppler_cycles_per_pulse"])
def test_an_image_comes_back_whole(tmp_path, suffix, axis):
    image = Image(noise((2, 1, 3)), y_m=[4], **{axis: [1, 2, 3]}, aspect_deg=[-1, 2], provenance=HISTORY)
    save(image, tmp_path / f"image{suffix}")
    loaded = load_image(tmp_path / f"image{suffix}")
    for name in ("values", "y_m", "x_m", axis, "aspect_deg"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(image, name), strict=True)
    assert loaded.provenance == HISTORY
    with pytest.raises(InputError, match="holds an image"):
        load(tmp_path / f"image{suffix}")


def test_other_programs_read_our_files(tmp_path):
    capture = CAPTURES["turntable"]
    for suffix in SUFFIXES:
        save(capture, tmp_path / f"a{suffix}")
    with h5py.File(tmp_path / "a.h5") as native, np.load(tmp_path / "a.npz") as zipped:
        assert native.attrs["format_version"] == 1
        for stored in (native["samples"], zipped["samples"], scipy.io.loadmat(tmp_path / "a.mat")["samples"]):
            np.testing.assert_array_equal(stored, capture.samples)


def test_we_read_plain_files_of_other_programs(tmp_path):
    arrays = {"samples": noise((3, 4)), "frequency_hz": BAND, "angle_deg": [1, 2, 3], "range_m": 4}
    np.savez(tmp_path / "a.npz", **arrays)
    scipy.io.savemat(tmp_path / "a.mat", arrays)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update(arrays)
    for suffix in SUFFIXES:
        capture = load(tmp_path / f"a{suffix}")
        np.testing.assert_array_equal(capture.samples[0], arrays["samples"])
        assert (capture.range_m, list(capture.angle_deg)) == (4, [1, 2, 3])


def test_a_misspelt_array_is_warned_of(tmp_path):
    np.savez(tmp_path / "a.npz", samples=noise((3, 4)), frequency_hz=BAND, angles_deg=[1, 2, 3])
    with pytest.warns(IsarlabWarning, match="did you mean 'angle_deg'"):
        load(tmp_path / "a.npz")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_no_truncation_reads_as_a_smaller_capture(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    save(CAPTURES["turntable"], path)
    content = path.read_bytes()
    for length in range(0, len(content) - 8, 8 if suffix == ".mat" else 97):
        path.write_bytes(content[:length])
        with pytest.raises(InputError, match=f"a{suffix}"):
            load(path)


def test_a_flipped_bit_is_noticed(tmp_path):
    path = tmp_path / "a.h5"
    save(CAPTURES["bare"], path)
    content = bytearray(path.read_bytes())
    content[content.index(CAPTURES["bare"].samples.tobytes()[:16]) + 3] ^= 1
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        load(path)


def test_a_newer_version_is_refused(tmp_path):
    save(CAPTURES["bare"], tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5", "r+") as file:
        file.attrs["format_version"] = 3
    with pytest.raises(InputError, match="upgrade isarlab"):
        load(tmp_path / "a.h5")


def test_pickles_are_never_opened(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    np.savez(tmp_path / "a.npz", samples=np.array([Trap()]), frequency_hz=BAND)
    with pytest.raises(InputError, match="pickled"):
        load(tmp_path / "a.npz")
    assert not (tmp_path / "sprung").exists()


def test_a_huge_declared_array_is_refused_unread(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("samples", (10**7, 10**7), complex, chunks=(8, 8))
    with pytest.raises(InputError, match="GB of memory"):
        load(tmp_path / "a.h5")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fill_the_disk(file, **_):
        file.write(b"half")
        raise OSError(errno.ENOSPC, "full")

    path = tmp_path / "a.npz"
    path.write_bytes(b"old")
    monkeypatch.setattr(np, "savez", fill_the_disk)
    with pytest.raises(InputError, match="No space"):
        save(CAPTURES["bare"], path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
