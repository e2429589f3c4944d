"""Whatever a public function returns can be imported, cannot be changed, has a short repr, and can be saved."""

import copy
import dataclasses
import inspect
import pickle
import typing
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest
from matplotlib.axes import Axes

import isarlab
from tests.runs import guided

KINDS = ["Capture", "Image", "Calibration", "RcsPattern", "RangeProfiles", "ScattererFit", "Track", "Plan"]
KINDS += ["CheckReport", "BatchResult", "Volume", "Spectrogram", "Comparison"]


@pytest.fixture(scope="module")
def values(tmp_path_factory):
    folder = tmp_path_factory.mktemp("values")
    capture = isarlab.acquire(guided(), folder / "run.h5", simulate=True)
    made = [
        capture,
        isarlab.form_image(capture),
        isarlab.Volume(np.ones((2, 3, 1)), x_m=[0], y_m=[1, 2, 3], z_m=[0, 1]),
        isarlab.load_calibration(folder / "run.calibration.h5"),
        isarlab.rcs(capture, far_field=False),
        isarlab.range_profiles(capture),
        isarlab.spectrogram(dataclasses.replace(capture, time_s=np.arange(capture.valid.size)), pulses=4),
        isarlab.compare(capture, capture, far_field=False),
        isarlab.find_scatterers(capture, count=2),
        isarlab.Track([0, 1.5], [900, 910], [3, 4], [1, 2]),
        isarlab.plan(guided(), target_size_m=9, resolution_m=0.1),
        isarlab.check(guided(), simulate=True),
        isarlab.batch([folder / "run.calibrated.h5", folder / "none.h5"], folder / "out", workers=1),
    ]
    return {type(value).__name__: value for value in made}


def parts(value):
    yield value
    if dataclasses.is_dataclass(value):
        inside = [getattr(value, field.name) for field in dataclasses.fields(value)]
    else:
        inside = value.values() if isinstance(value, Mapping) else value if isinstance(value, list | tuple) else ()
    for item in inside:
        yield from parts(item)


def assert_equal(one, other):
    for mine, theirs in zip(parts(one), parts(other), strict=True):
        if isinstance(mine, np.ndarray):
            np.testing.assert_array_equal(theirs, mine, strict=True)
        elif dataclasses.is_dataclass(mine):
            assert type(theirs) is type(mine)
        elif not isinstance(mine, Mapping | list | tuple):
            assert theirs == mine


def _kinds_in(hint):
    return getattr(hint, "__constraints__", None) or typing.get_args(hint) or [hint]


def test_every_type_that_a_function_returns_is_among_these():
    functions = [value for name in isarlab.__all__ if inspect.isfunction(value := getattr(isarlab, name))]
    hints = [typing.get_type_hints(function, localns={"Axes": Axes})["return"] for function in functions]
    returned = {kind.__name__ for hint in hints for kind in _kinds_in(hint)}
    assert returned == {*KINDS, "Bench", "NoneType", "Axes", "str"}


@pytest.mark.parametrize("kind", KINDS)
def test_it_is_public_short_and_immutable_throughout(values, kind):
    for part in parts(values[kind]):
        if dataclasses.is_dataclass(part):
            assert getattr(isarlab, type(part).__name__) is type(part)
            assert len(repr(part)) < 100
            with pytest.raises(dataclasses.FrozenInstanceError):
                setattr(part, dataclasses.fields(part)[0].name, None)
        elif isinstance(part, np.ndarray):
            assert not part.flags.writeable
        elif isinstance(part, Mapping | list):
            with pytest.raises(TypeError, match="cannot be changed"):
                part.clear()
    assert_equal(values[kind], pickle.loads(pickle.dumps(copy.deepcopy(values[kind]))))


@pytest.mark.parametrize("suffix", [".h5", ".npz", ".mat"])
@pytest.mark.parametrize("kind", KINDS)
def test_it_comes_back_from_a_file(values, tmp_path, kind, suffix):
    isarlab.save(values[kind], tmp_path / f"saved{suffix}")
    assert_equal(values[kind], isarlab.load_result(tmp_path / f"saved{suffix}"))


def test_tables_are_those_of_the_commands(values, cli):
    isarlab.save(values["Capture"], "a.h5")
    cli("rcs", "a.h5", "--no-far-field", "-o", "theirs.csv").assert_ok()
    isarlab.save(values["RcsPattern"], "ours.csv")
    assert Path("ours.csv").read_bytes() == Path("theirs.csv").read_bytes()
    isarlab.save(values["Track"], "track.csv")
    assert_equal(values["Track"], isarlab.load_track("track.csv"))
    for kind in ("Plan", "CheckReport", "BatchResult"):
        isarlab.save(values[kind], "saved.json")
        assert_equal(values[kind], isarlab.load_result("saved.json"))


def test_a_value_in_the_wrong_place_is_named(values, cli):
    with pytest.raises(isarlab.InputError, match="cannot save a ndarray"):
        isarlab.save(values["Image"].values, "a.h5")
    with pytest.raises(isarlab.InputError, match=r"\.hdf5, \.csv"):
        isarlab.save(values["RcsPattern"], "a.jpg")
    for kind, words in (("Calibration", "holds a calibration"), ("RcsPattern", "saved result")):
        isarlab.save(values[kind], "a.h5")
        cli("image", "a.h5", "-o", "a.png").assert_error(words)


def test_an_images_channel_is_named_in_any_case(values):
    assert values["Image"].select_channel("s21").channels == ("S21",)
