import numpy as np
import pytest
import scipy.io
import yaml

from isarlab import InputError, load
from isarlab.formats._yaml import parse_yaml, read_yaml
from tests.support import noise, public_data

SAMPLES = noise((6, 5))


@pytest.fixture
def described(tmp_path):
    variables = {
        "echo": SAMPLES.T,
        "opposite": SAMPLES.conj(),
        "profiles": np.fft.fftshift(np.fft.ifft(SAMPLES), -1),
        "real": SAMPLES.real.T,
        "both": np.stack([SAMPLES.T, 2 * SAMPLES.T], axis=-1),
        "run": {
            "f": np.linspace(1e9, 2e9, 5),
            "track": {"x": np.arange(6.0)},
            "xyz": 1 + np.arange(18.0).reshape(3, 6),
        },
    }
    scipy.io.savemat(tmp_path / "data.mat", variables)

    def read(**changes):
        keys = {"file": "data.mat", "samples": "echo", "axes": ["frequency", "pulse"], "frequency_hz": "run.f"}
        (tmp_path / "d.yaml").write_text(yaml.safe_dump(keys | changes))
        return load(tmp_path / "d.yaml")

    return read


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"samples": "opposite", "axes": ["pulse", "frequency"], "phase_sign": "+1"},
        {"samples": "profiles", "axes": ["pulse", "range"]},
        {"samples": "both", "axes": ["frequency", "pulse", "channel"], "channels": ["HH", "VV"]},
    ],
)
def test_every_layout_gives_the_same_samples(described, changes):
    np.testing.assert_allclose(described(**changes).samples[0], SAMPLES, atol=1e-12)


def test_every_way_to_give_an_array(described):
    capture = described(
        frequency_hz={"start": "8 GHz", "step": "1e6"},
        antenna_m=["run.track.x", -4, {"start": 0, "step": "10 cm"}],
        receiver_m="run.xyz",
        reference_range_m=0,
    )
    np.testing.assert_allclose(capture.frequency_hz, 8e9 + 1e6 * np.arange(5))
    np.testing.assert_allclose(capture.antenna_m[3], [3, -4, 0.3])
    np.testing.assert_allclose(capture.receiver_m[1], [2, 8, 14])
    assert capture.reference_range_m == 0


def test_files_join_in_natural_order(described, tmp_path):
    for angle in (10, 9, 100):
        scipy.io.savemat(tmp_path / f"az_{angle}.mat", {"s": np.full(5, angle * 1j), "f": np.linspace(1e9, 2e9, 5)})
    capture = described(
        file="az_*.mat",
        samples="s",
        axes=["frequency"],
        frequency_hz="f",
        angle_deg={"from_name": "az_{}.mat"},
        time_s={"start": 1, "step": 2},
    )
    assert list(capture.angle_deg) == list(capture.samples[0, :, 0].imag) == [9, 10, 100]
    assert list(capture.time_s) == [1, 3, 5]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"angel_deg": 1}, "unknown key 'angel_deg'; did you mean 'angle_deg'"),
        ({"samples": "eco"}, "did you mean 'echo'"),
        ({"samples": "run"}, "is a struct"),
        ({"samples": "real", "axes": ["range", "pulse"]}, "is real"),
        ({"file": "none*.mat"}, "no file matches"),
        ({"axes": ["pulse", "frequency"]}, "frequency_hz has shape"),
        ({"axes": ["pulse", "pulse"]}, "each axis once"),
        ({"axes": None}, "axes is missing"),
        ({"phase_sign": 2}, "phase_sign"),
        ({"angle_deg": "run.f"}, "has 6 pulses"),
        ({"angle_deg": {"start": 0, "stepp": 1}}, "did you mean 'step'"),
        ({"range_m": "4 GHz"}, "not a number in m"),
    ],
)
def test_a_bad_descriptor_names_its_fault(described, changes, words):
    with pytest.raises(InputError, match=f"d.yaml: .*{words}"):
        described(**changes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: 1\na: 2", "line 2: 'a' is given twice"),
        ("a: [1\nb: 2", "line 2: not valid YAML"),
        ("", "is empty"),
        ("[" * 5000, "nests"),
        ("a: &a [*a]", "nests"),
        ("a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12)), "aliases"),
    ],
    ids=range(6),
)
def test_bad_yaml(text, words):
    with pytest.raises(InputError, match=words):
        parse_yaml(text, "file")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_yaml_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "a.yaml").write_bytes("a: 5°\r\nb: [no, 010]\r\n".encode(encoding))
    assert read_yaml(tmp_path / "a.yaml")[0] == {"a": "5°", "b": ["no", "010"]}


@pytest.mark.parametrize(
    ("name", "shape"),
    [("mig25/mig25.yaml", (512, 64)), ("book-aircraft/aircraft.yaml", (512, 128)), ("gotcha/gotcha.yaml", (469, 424))],
)
def test_public_descriptors(name, shape):
    assert load(public_data(name)).samples.shape == (1, *shape)
