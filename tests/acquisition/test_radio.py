import json
from pathlib import Path

import numpy as np
import pytest
import yaml

from isarlab import Capture, Grid, Projector, Provenance, form_image, load, load_image
from isarlab.acquisition._access import Access
from isarlab.acquisition._runner import run_to_journal
from isarlab.acquisition._session import Session
from isarlab.acquisition.campaign._reading import read_campaign
from isarlab.core._waveform import Waveform
from isarlab.processing._compression import Burst, Compressor
from isarlab.sim_hardware._faults import BURST_FAULTS
from isarlab.workflows._simulation import simulated
from tests.flights import errors_of
from tests.support import ROOT, C, circle, error_db

EXAMPLE = yaml.safe_load((ROOT / "examples" / "field.yaml").read_text())
SITE = [-33.9, -70.6, 500]
ONE_POINT = {"scatterers": [{"x_m": 0, "y_m": 0, "rcs_dbsm": 30}], "track_errors": {"wild_share": 0}}


def field(**changes):
    brief = {"schedule": {"duration_s": 0.06, "lead_s": 5}, "simulation": ONE_POINT}
    sections = {
        name: None
        if name in changes and changes[name] is None
        else EXAMPLE.get(name, {}) | brief.get(name, {}) | changes.get(name, {})
        for name in EXAMPLE | changes
    }
    Path("field.yaml").write_text(yaml.safe_dump(sections))
    return "field.yaml"


def north_and_east_m(time_s):
    """Where the example's aircraft is, with north real and east imaginary."""
    flight = EXAMPLE["simulation"]["flight"]
    start_m = flight["range_m"] * np.exp(1j * np.radians(flight["azimuth_deg"]))
    return start_m + flight["speed_m_s"] * np.exp(1j * np.radians(flight["heading_deg"])) * time_s


def assert_one_clean_point(capture, share=0.99):
    """Each valid sweep is one complex exponential: the steps join, and nothing has shifted."""
    for sweep in capture.samples[0, capture.valid]:
        assert abs(np.fft.fft(sweep, 64 * sweep.size)).max() ** 2 > share * sweep.size * np.sum(abs(sweep) ** 2)


@pytest.mark.parametrize("method", ["dechirp", "matched"])
def test_compression_and_projection_agree_with_lazarovs_literal_sum(method):
    """Echoes as in (13), de-chirped as in (14), and summed with the residual video phase as in (18)."""
    waveform = Waveform.design(9.5e9, 9.56e9, 100e6, 20e-6, 150)
    compressor, rate, carrier_hz = Compressor(waveform, method, "none"), waveform.rate_hz_s, waveform.centres_hz[0]
    antenna_m, grid = circle(np.linspace(-0.2, 0.2, 24), 4000), Grid(np.linspace(-20, 20, 9), np.linspace(-50, 50, 21))
    time_s = (np.arange(compressor.record_length(4000)) - compressor.lead - waveform.middle) / 100e6
    delay_s = lambda x, y: 2 * np.linalg.norm(antenna_m - [x, y, 0], axis=1)[:, None] / C  # noqa: E731
    echoes = sum(
        a * waveform.chirp(time_s - delay_s(x, y)) * np.exp(-2j * np.pi * carrier_hz * delay_s(x, y))
        for x, y, a in ((11.0, 31.0, 0.3), (-7.0, -42.0, 0.2j), (2.0, 4.0, 0.25))
    )
    sweeps = [
        compressor.compress(record[None].astype(np.complex64), Burst(0, carrier_hz, 0, 4000, 0)) for record in echoes
    ]
    capture = Capture(sweeps, waveform.frequency_hz, antenna_m=antenna_m, reference_range_m=4000)

    def taper(hz):
        return np.cos(np.pi * ((hz + waveform.step_hz / 2 * (1 - waveform.kept % 2)) / 60e6).clip(-0.5, 0.5)) ** 2

    weights = taper(waveform.frequency_hz - carrier_hz)
    ours = Projector(capture, grid).adjoint(capture.samples[0] * weights) / weights.sum()
    mixed, literal = echoes * np.exp(-1j * np.pi * rate * time_s**2), np.zeros(grid.shape, complex)
    for row, column in np.ndindex(grid.shape):
        delay = delay_s(grid.x_m[column], grid.y_m[row])
        kernel = np.exp(1j * (2 * np.pi * (carrier_hz + rate * time_s) * delay - np.pi * rate * delay**2))
        weights = taper(rate * (time_s - delay))
        literal[row, column] = np.sum(mixed * kernel * weights) / weights[0].sum()
    assert error_db(ours, literal) < -40


def test_the_example_shows_its_aircraft(cli):
    cli("acquire", ROOT / "examples" / "field.yaml", "-o", "run.h5", "--simulate").assert_ok()
    cli("image", "run.h5", "-o", "i.h5", "-o", "i.html").assert_ok()
    places = np.array(
        [(one["x_m"], one["y_m"], 10 ** (one["rcs_dbsm"] / 20)) for one in EXAMPLE["simulation"]["scatterers"]]
    )
    misses_m, levels_db = errors_of(load_image("i.h5"), places)
    assert misses_m.max() < 0.25
    assert np.ptp(levels_db) < 1.5


def test_a_radio_and_an_analyser_image_one_scene_alike(cli, campaign_file):
    band = {"start_hz": 9e9, "stop_hz": 10.2e9}
    radio = {
        "driver": "soapysdr",
        "address": "-",
        "sample_rate_hz": 250e6,
        "waveform": "fmcw",
        "pulse_s": 8e-6,
        "swath_m": 5,
    }
    radio |= band | {"reference": "channel", "tx_gain_db": 20, "rx_gain_db": 20}
    images = []
    for name in ("analyser", "radio"):
        path = campaign_file(radar=band, turntable={"start_deg": -4, "stop_deg": 4})
        if name == "radio":
            path.write_text(yaml.safe_dump(yaml.safe_load(path.read_text()) | {"radar": radio}))
        cli("acquire", path, "-o", f"{name}.h5", "--simulate").assert_ok()
        images.append(form_image(load(f"{name}.h5"), extent_m=(-0.7, 0.7, -0.7, 0.7), pixel_m=0.02).values)
    assert abs(np.vdot(*images)) / np.prod([np.linalg.norm(image) for image in images]) > 0.999


@pytest.mark.parametrize(
    "changes",
    [
        {"radar": {"compression": "matched"}},
        {
            "radar": {"reference": "channel"},
            "simulation": {"quirks": ["phase-jump", "tuning-error", "false-first-status"]},
        },
        {"radar": {"waveform": "fmcw", "pulse_s": 2e-4}},
        {"radar": {"sample_rate_hz": 50e6, "pulse_s": 3e-5, "step_s": 2e-4}},
        {"radar": {"sample_rate_hz": 500e6, "reference": "none"}},
        {"tracker": {"site": SITE}},
        {"tracker": {"driver": "gpsd", "site": SITE}},
        {"tracker": {"driver": "sbs", "site": SITE, "target": "a00001"}, "simulation": {"quirks": ["other-targets"]}},
        {"tracker": {"target": "1"}, "simulation": {"quirks": ["other-targets", "relative-bearings"]}},
    ],
    ids=["matched", "second receiver", "fmcw", "seven steps", "one step", "gps", "gpsd", "sbs", "relative ttm"],
)
def test_every_set_up_keeps_the_target_in_its_gate(cli, changes):
    cli("acquire", field(**changes), "-o", "run.h5", "--simulate").assert_ok()
    capture = load("run.h5")
    assert capture.valid.all()
    assert_one_clean_point(capture)
    np.testing.assert_allclose(np.diff(capture.time_s), 1 / 200, atol=1e-9)
    track = capture.track
    assert track.time_s[0] + 4 < capture.time_s[0] < capture.time_s[-1] < track.time_s[-1] - 4

    def misses(delay_s):
        """In range and azimuth. The flight crosses north at 8.3 s, so azimuths are compared on the circle."""
        true_m = north_and_east_m(track.time_s + delay_s)
        return track.range_m - abs(true_m), np.angle(np.exp(1j * np.radians(track.azimuth_deg)) / true_m, deg=True)

    # The flight starts with the simulator, and the capture's clock only once the run has connected.
    delay_s = min(np.arange(0, 1, 0.01), key=lambda delay_s: misses(delay_s)[1] @ misses(delay_s)[1])
    misses_m, misses_deg = misses(delay_s)
    # Five times the tracker's noise.
    assert abs(misses_m).max() < 25
    assert abs(misses_deg).max() < 0.5


def test_a_radio_with_no_hardware_time_is_synchronised_on_the_direct_path(cli):
    still = EXAMPLE["simulation"]["flight"] | {"speed_m_s": 0}
    changes = {"tracker": None, "geometry": {"range_m": 8010}, "schedule": {"prf_hz": 2, "duration_s": 2}}
    cli(
        "acquire",
        field(**changes, simulation={"quirks": ["no-hardware-time"], "flight": still}),
        "-o",
        "run.h5",
        "--simulate",
    ).assert_ok()
    capture = load("run.h5")
    turned_back = capture.samples[0, capture.valid] * np.exp(4j * np.pi * capture.frequency_hz * -10 / C)
    assert len(turned_back) >= 3
    assert abs(np.angle(turned_back.mean(axis=1))).max() < 0.1


def test_an_analyser_follows_a_flight_too(cli):
    radar = {
        "driver": "keysight-pna",
        "address": "-",
        "start_hz": 9e9,
        "stop_hz": 9.3e9,
        "points": 64,
        "if_bandwidth_hz": 5e4,
    }
    flight = {"range_m": 30, "azimuth_deg": 0, "speed_m_s": 0.5, "heading_deg": 90}
    field(schedule={"prf_hz": 10, "duration_s": 0.6, "lead_s": 0.5}, simulation={"flight": flight})
    Path("field.yaml").write_text(yaml.safe_dump(yaml.safe_load(Path("field.yaml").read_text()) | {"radar": radar}))
    cli("acquire", "field.yaml", "-o", "run.h5", "--simulate").assert_ok()
    capture = load("run.h5")
    assert capture.valid.sum() >= 3
    assert capture.track is not None
    assert_one_clean_point(capture, 0.9)


@pytest.mark.parametrize("kind", BURST_FAULTS)
def test_a_damaged_pulse_is_invalid_and_shifts_no_other(cli, kind):
    outcome = cli("acquire", field(simulation={"faults": [{"kind": kind, "at": 6}]}), "-o", "run.h5", "--simulate")
    assert "1 pulses are marked invalid" in outcome.assert_ok().err
    capture = load("run.h5")
    assert list(np.flatnonzero(~capture.valid)) == [2]
    assert_one_clean_point(capture)
    assert np.diff(capture.time_s[[1, 3]]) == pytest.approx(2 / 200)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"simulation": {"quirks": ["half-duplex"]}}, "half-duplex"),
        ({"simulation": {"quirks": ["receive-only"]}}, "cannot transmit"),
        ({"simulation": {"quirks": ["other-targets"]}}, "several targets"),
        ({"radar": {"reference": "none"}}, "random phase"),
        ({"radar": {"tx_gain_db": 99}}, "outside the gains"),
        ({"radar": {"sample_rate_hz": 600e6}}, "samples at 500000000 Hz"),
        ({"radar": {"pulse_z": 1}}, "did you mean 'pulse_s'"),
        ({"schedule": {"prf_hz": 5000}}, "leaves no time"),
        ({"tracker": {"clock_offset_s": 3600, "wait_s": 0.2}}, "clock_offset_s"),
    ],
)
def test_refusals(cli, changes, words):
    cli("acquire", field(**changes), "-o", "run.h5", "--simulate").assert_error(words)


def test_the_transmitter_starts_and_ends_at_its_lowest(cli, tmp_path):
    path = field(radar={"tx_gain_db": None, "rx_gain_db": 60}, simulation={"quirks": ["holds-last-sample"]})
    with simulated(read_campaign(Path(path))[0]) as simulation:
        session = Session(capture_file=tmp_path / "run.h5", access=simulation.access(Access()), provenance=Provenance())
        run_to_journal(simulation.campaign, session, resume=False)
    assert '"tx_gain_db": 0.0' in cli("info", "run.h5", "--json").out
    assert simulation.radio.gains_db[0] == 0
    assert not simulation.radio.carrier_left_on


def test_raw_iq_is_sigmf_and_compresses_to_the_same_capture(cli):
    cli("acquire", field(), "-o", "run.h5", "--simulate", "--raw").assert_ok()
    meta = json.loads(Path("run.sigmf-meta").read_text())
    assert (meta["global"]["core:datatype"], len(meta["captures"])) == ("cf32_le", 24)
    first = load("run.h5")
    cli("dechirp", "run.sigmf-meta", "-o", "same.h5").assert_ok()
    np.testing.assert_allclose(load("same.h5").samples, first.samples, rtol=1e-5)
    np.testing.assert_array_equal(load("same.h5").track.range_m, first.track.range_m)
    cli("dechirp", "run.sigmf-data", "-o", "other.h5", "--compression", "matched", "--gate-shift-m", -5).assert_ok()
    expected = first.samples * np.exp(4j * np.pi * first.frequency_hz * -5 / C)
    assert np.linalg.norm(load("other.h5").samples - expected) < 0.03 * np.linalg.norm(expected)


def test_iq_imbalance_and_dc_are_taken_out():
    waveform = Waveform.design(1e9, 1.02e9, 30e6, 4e-5, 900)
    results = []
    for image, offset in ((0, 0), (0.08 - 0.05j, 0.03j)):
        compressor = Compressor(waveform, "dechirp", "direct-path")
        time_s = (np.arange(compressor.record_length(1500)) - compressor.lead - waveform.middle) / 30e6
        record = 0.6j * waveform.chirp(time_s - 7e-8) + 0.003 * waveform.chirp(time_s - 1.1e-5)
        record = (record + image * record.conj() + offset).astype(np.complex64)
        results.append(compressor.compress(record[None], Burst(0, 1.01e9, 0, 1500, 0)))
    assert error_db(results[1], results[0]) < -40
