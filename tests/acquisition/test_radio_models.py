"""Campaigns on the habits of five radios: the right range and image, or a refusal beforehand."""

import numpy as np
import pytest
import yaml

import isarlab
from isarlab import InputError
from isarlab.instruments import UnsafeError
from tests.flights import errors_of
from tests.support import ROOT, C, peak_near

FIELD, TABLE = (
    yaml.safe_load((ROOT / "examples" / f"{name}-b210.yaml").read_text()) for name in ("field", "turntable")
)
NO_PORTS = {"tx_antenna": None, "rx_antenna": None}
LIME = {"address": "driver=lime", "tx_antenna": "BAND2", "rx_antenna": "LNAH", "frequency_offset_hz": "3.4 GHz"}
PLUTO = NO_PORTS | {"address": "driver=plutosdr", "start_hz": 2.4e9, "stop_hz": 2.403e9, "sample_rate_hz": 4e6}
PLUTO |= {"pulse_s": 2e-4, "waveform": "fmcw"}
RADIOS = {
    "b210": {},
    "x310": {"address": "driver=uhd,type=x300", "tx_gain_db": 30, "rx_gain_db": 30},
    "limesdr": LIME,
    "bladerf": NO_PORTS | {"address": "driver=bladerf"},
}
pytestmark = pytest.mark.usefixtures("here")


def changed(example, **sections):
    return {
        name: None if sections.get(name, {}) is None else example.get(name, {}) | sections.get(name, {})
        for name in example | sections
    }


def range_of(capture):
    """Of the strongest echo in the mean of the valid sweeps."""
    ranges_m = capture.reference_range_m.mean() + np.arange(-150, 150, 0.05)
    turned = np.exp(4j * np.pi / C * np.outer(ranges_m - capture.reference_range_m.mean(), capture.frequency_hz))
    return ranges_m[abs(turned @ capture.samples[0, capture.valid].T).mean(axis=1).argmax()]


def still_target(radar, prf_hz=50):
    flight = FIELD["simulation"]["flight"] | {"speed_m_s": 0}
    simulation = {"flight": flight, "scatterers": [{"x_m": 0, "y_m": 0, "rcs_dbsm": 60}]}
    schedule = {"prf_hz": prf_hz, "duration_s": 3 / prf_hz}
    return changed(
        FIELD, radar=radar, tracker=None, geometry={"range_m": 4960}, schedule=schedule, simulation=simulation
    )


@pytest.mark.parametrize("name", ["b210", "limesdr"])
def test_the_field_example_shows_its_ship(name):
    capture = isarlab.acquire(changed(FIELD, radar=RADIOS[name]), "run.h5", simulate=True)
    assert capture.valid.all()
    places = np.array(
        [(one["x_m"], one["y_m"], 10 ** (one["rcs_dbsm"] / 20)) for one in FIELD["simulation"]["scatterers"]]
    )
    misses_m, levels_db = errors_of(isarlab.form_image(capture), places)
    assert misses_m.max() < 1.5
    assert np.ptp(levels_db) < 1.5


@pytest.mark.parametrize("name", RADIOS)
def test_the_turntable_example_shows_its_points(name):
    radar = RADIOS[name] | {"tx_gain_db": 20, "rx_gain_db": 30} | ({"sample_rate_hz": 40e6} if name == "x310" else {})
    image = isarlab.form_image(
        isarlab.acquire(changed(TABLE, radar=radar), "run.h5", simulate=True), extent_m=(-1.5, 1.5, -1.5, 1.5)
    )
    for point in TABLE["simulation"]["scatterers"]:
        x_m, y_m, value = peak_near(image, point["x_m"], point["y_m"], 0.3)
        assert np.hypot(x_m - point["x_m"], y_m - point["y_m"]) < 0.05
        assert 20 * np.log10(abs(value) / abs(image.values).max()) == pytest.approx(point["rcs_dbsm"], abs=4)


@pytest.mark.parametrize("reference", ["direct-path", "none"])
def test_the_loop_delay_is_measured_and_kept_out_of_the_range(reference):
    capture = isarlab.acquire(still_target({"reference": reference}), "run.h5", simulate=True, raw=True)
    assert capture.provenance.steps[0].settings["loop_delay_ns"] == pytest.approx(160.4 / 56e-3, abs=2)
    assert range_of(capture) == pytest.approx(5000, abs=0.3)
    np.testing.assert_allclose(isarlab.dechirp("run.sigmf-meta").samples, capture.samples, rtol=1e-4)


@pytest.mark.parametrize("radar", [RADIOS["x310"] | {"sample_rate_hz": 50e6}, RADIOS["bladerf"], LIME], ids=range(3))
def test_each_gives_the_range_of_a_far_target(radar):
    assert range_of(isarlab.acquire(still_target(radar), "run.h5", simulate=True)) == pytest.approx(5000, abs=0.3)


@pytest.mark.filterwarnings("ignore:.*the computer falling behind")
def test_a_pluto_gives_the_range_of_a_far_target():
    assert range_of(isarlab.acquire(still_target(PLUTO, prf_hz=1.5), "run.h5", simulate=True)) == pytest.approx(
        5000, abs=2
    )


@pytest.mark.parametrize(
    ("run", "words"),
    [
        (changed(FIELD, radar={"start_hz": 9.5e9, "stop_hz": 9.54e9}), "B210 tunes only"),
        (changed(FIELD, radar={"reference": "channel"}), "at most 3.072e.07 samples a second with two"),
        (changed(FIELD, radar={"stop_hz": 5.9e9, "step_s": 1e-3}), "to retune and send; raise step_s"),
        (changed(FIELD, radar=RADIOS["x310"]), "over a whole number"),
        (changed(FIELD, radar=PLUTO), "lower prf_hz"),
        (changed(TABLE, radar=PLUTO), "no second receiver"),
        (changed(TABLE, radar={"reference": "direct-path"}), "taken for the SDR's own leakage"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_plan_refuses_what_the_model_cannot_do(run, words):
    with pytest.raises(InputError, match=words):
        isarlab.plan(run)


@pytest.mark.parametrize(
    ("radar", "words"),
    [
        ({"stop_hz": 5.98e9, "step_s": 5e-3}, "to retune and send"),
        ({"rx_antenna": "RX1"}, "choose from RX2, TX/RX"),
        (PLUTO | {"start_hz": 5.8e9, "stop_hz": 5.803e9}, "out of its band"),
    ],
)
def test_check_refuses_what_only_the_radio_knows(radar, words):
    verdict = isarlab.check(still_target(radar, prf_hz=1), simulate=True).verdicts[0]
    assert not verdict.ready
    assert words in verdict.detail


def test_a_band_of_several_tunings_keeps_its_schedule_on_a_b210():
    capture = isarlab.acquire(still_target({"stop_hz": 5.87e9, "step_s": 8e-3}, prf_hz=20), "run.h5", simulate=True)
    assert capture.valid.all()
    assert range_of(capture) == pytest.approx(5000, abs=0.3)


def test_a_port_that_hears_nothing_stops_the_run_at_once():
    with pytest.raises(UnsafeError, match=r"loop delay cannot be measured.*antenna ports"):
        isarlab.acquire(still_target(LIME | NO_PORTS), "run.h5", simulate=True)


def test_stream_arguments_reach_the_radio_and_outrank_ours():
    without_stamps = RADIOS["bladerf"] | {"stream_args": {"meta": "normal"}}
    with pytest.raises(UnsafeError, match="loop delay cannot be measured"):
        isarlab.acquire(changed(TABLE, radar=without_stamps), "run.h5", simulate=True)
