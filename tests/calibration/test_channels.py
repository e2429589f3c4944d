"""A sphere's leakage into a cross-polar channel is never taken for its response."""

from dataclasses import replace

import numpy as np
import pytest

from isarlab import InputError, IsarlabWarning, Standard, calibrate, load, load_calibration, measure_calibration, save
from tests.chamber import bench, sweeps


def in_channels(capture, sizes):
    return replace(capture, samples=[size * capture.samples[0] for size in sizes.values()], channels=list(sizes))


def polarimetric(names):
    sizes = dict(zip(names, (1, 0.06, 0.8), strict=True))
    known = {name: in_channels(one, sizes) for name, one in bench().items() if name != "standard"}
    return in_channels(sweeps([(0, 0, -10)]), sizes), known | {"standard": Standard.sphere(0.2)}


@pytest.mark.parametrize("names", [("HH", "HV", "VV"), ("S21", "S41", "S43")], ids=["by name", "by level"])
def test_the_co_polar_channels_are_kept(names, tmp_path):
    raw, known = polarimetric(names)
    save(measure_calibration(raw, **known), tmp_path / "c.h5")
    with pytest.warns(IsarlabWarning, match=f"{names[1]} is left out.*cross-polar"):
        capture = calibrate(raw, load_calibration(tmp_path / "c.h5"))
    assert capture.channels == names[::2]
    assert 20 * np.log10(abs(capture.samples[:, 0, 200])) == pytest.approx(-10, abs=0.05)
    with pytest.raises(InputError, match="cross-polar"):
        measure_calibration(raw.select_channel(names[1]), **known)


def test_a_channel_with_no_echo_does_not_take_the_others_with_it():
    raw, known = polarimetric(("HH", "HV", "VV"))
    known["reference"] = replace(
        known["reference"], samples=[known["reference"].samples[0], *known["background"].samples[1:]]
    )
    calibration = measure_calibration(raw, **known)
    assert calibration.channels == ("HH",)
    assert "weak" in calibration.refused["VV"]


def test_the_command_says_what_it_left_out(cli):
    raw, known = polarimetric(("HH", "VH", "VV"))
    for name, capture in {"raw": raw, "empty": known["background"], "sphere": known["reference"]}.items():
        save(capture, f"{name}.h5")
    words = "calibrate raw.h5 --background empty.h5 --reference sphere.h5 --sphere-diameter-m 0.2 -o c.h5"
    assert "VH is left out" in cli(*words.split()).assert_ok().err
    assert load("c.h5").channels == ("HH", "VV")
    cli(*words.split(), "--channel", "VH").assert_error("cross-polar")
