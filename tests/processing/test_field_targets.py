"""Targets in clutter, faint, manoeuvring, fast, swinging, and two at once. benchmarks/field.py runs many more seeds."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import isarlab
from isarlab import Capture, InputError, IsarlabWarning, focus, form_image, load, save
from isarlab.processing.motion import Preparation, steady_frames
from isarlab.processing.motion._interference import interfered_samples
from isarlab.processing.motion._views import view_of
from tests.field import (
    BAND,
    Aircraft,
    K,
    aircraft_levels_db,
    captured,
    facts,
    fixed_echoes,
    mast_points,
    ship,
    times,
    trial,
    turning,
)
from tests.flights import errors_of, flying
from tests.motion import entropy_gain
from tests.support import moved, noise, public_data, tones, unlocated

TIME_S = times(256)


def doppler_image(capture, **options):
    return form_image(capture, rotation="none", **options)


def assert_centred(image, capture):
    level = abs(image.values[0])
    rows, columns = np.nonzero(level > 0.5 * level.max())
    assert (image.y_m[rows].min() + image.y_m[rows].max()) / 2 == pytest.approx(32, abs=1.5)
    span_hz = 1 / np.diff(capture.time_s).mean()
    assert abs(image.doppler_hz[columns].min() + image.doppler_hz[columns].max()) < 0.03 * span_hz


@pytest.mark.parametrize(
    ("seed", "case"),
    list(enumerate([{"sway_m": 0.0}, {"sway_m": 0.02}, {"snr_db": -15}, {"dwell_s": 7e-5, "prf_hz": 100}], 1)),
    ids=["fixed echoes", "swaying", "faint", "stepped"],
)
def test_every_point_reads_its_level_quietly(seed, case):
    image, levels_db = trial(seed, **case)
    assert abs(levels_db).max() < 2.5
    assert facts(image)["focus_loss_db"] < 1


@pytest.mark.parametrize(("seed", "growth"), [(0, 4.0), (1, 0.3)])
def test_an_uneven_turn_is_imaged_in_even_angle(tmp_path, seed, growth):
    aircraft = Aircraft.drawn(seed, growth=growth)
    capture = replace(captured(aircraft.echo(TIME_S), TIME_S), time_s=None if seed else TIME_S)
    save(focus(capture), tmp_path / "f.h5")
    result = load(tmp_path / "f.h5")
    rates = np.diff(result.even_time)
    assert rates[-20:].mean() / rates[:20].mean() == pytest.approx(growth**0.9, rel=0.15)
    image = doppler_image(replace(result, time_s=TIME_S, even_time=result.even_time / (400 if seed else 1)))
    assert abs(aircraft_levels_db(image, aircraft, TIME_S)).max() < 1


def test_a_target_too_faint_for_its_envelopes_is_found_with_progress():
    time_s, aircraft, calls = times(), Aircraft.drawn(4), []
    result = focus(captured(aircraft.echo(time_s), time_s, -20, 4), progress=lambda *done: calls.append(done))
    assert np.mean(abs(aircraft_levels_db(doppler_image(result), aircraft, time_s)) < 3) > 0.85
    assert calls
    assert np.polyfit(time_s, result.range_correction_m, 1)[0] == pytest.approx(aircraft.path[1], abs=1)


def test_a_gate_that_moves_hides_neither_clutter_nor_a_faint_target():
    aircraft = Aircraft.drawn(2)
    gate_m = aircraft.path[1] * TIME_S + np.random.default_rng(0).normal(0, 2, 16).repeat(16)
    echo = (aircraft.echo(TIME_S) + fixed_echoes(TIME_S, 2)) * np.exp(1j * np.outer(gate_m, K))
    image = doppler_image(captured(echo, TIME_S, -12, reference_range_m=gate_m + 5000), remove_clutter=True)
    assert abs(aircraft_levels_db(image, aircraft, TIME_S)).max() < 3


def test_with_a_track_clutter_goes_by_itself_and_a_faint_target_is_found():
    capture = flying(130, 80)
    ground = 6 * np.exp(-4j * np.pi / 299792458 * np.multiply.outer([7990, 8011, 8023], capture.frequency_hz)).sum(
        axis=0
    )
    image = form_image(replace(capture, samples=capture.samples + ground + 11 * noise(capture.samples.shape)))
    misses_m, levels_db = errors_of(image)
    assert misses_m.max() < 0.4
    assert abs(levels_db).max() < 3
    assert "notch_hz" in facts(image)
    assert "coherently" in facts(image)["search"]


def test_fixed_echoes_that_hide_a_mover_are_told_of(cli):
    aircraft = Aircraft.drawn(3)
    save(captured(aircraft.echo(TIME_S) + fixed_echoes(TIME_S, 3), TIME_S), "a.h5")
    assert "--remove-clutter" in cli("focus", "a.h5", "-o", "f.h5").assert_ok().err
    assert not cli("focus", "a.h5", "-o", "f.h5", "--remove-clutter").assert_ok().err
    assert np.array_equal(load("f.h5").samples, focus(load("a.h5"), remove_clutter=True).samples)
    cli("image", "f.h5", "-o", "i.h5", "--remove-clutter").assert_error("remove it when you focus")


def test_the_notch_is_mended_where_the_target_crosses_it():
    aircraft = Aircraft.drawn(5, path=(5000, 0, 9, 0))
    capture = captured(aircraft.echo(TIME_S) + fixed_echoes(TIME_S, 5, sway_m=0.04), TIME_S, 20)
    image = doppler_image(capture, remove_clutter=True)
    assert facts(image)["notch_hz"] > 15
    assert abs(np.median(aircraft_levels_db(image, aircraft, TIME_S))) < 0.5


@pytest.mark.parametrize("seed", range(4))
def test_noise_and_clutter_alone_give_no_target(seed):
    time_s = times(96)
    echo = fixed_echoes(time_s, seed, 15 + 10 * seed, 0.02 * (seed % 2)) * (seed > 0)
    with pytest.warns(IsarlabWarning, match="could not focus"):
        assert facts(focus(captured(echo, time_s, 10, seed), remove_clutter=True))["focus"] == "none"
    if seed:
        assert "targets" not in facts(focus(captured(echo, time_s, 10, seed), autofocus="auto"))


def test_interference_is_left_out_and_filled_in():
    aircraft, loud = Aircraft.drawn(6), np.zeros((256, 128), complex)
    loud[:, 40:43] = 60 * noise((256, 3))
    loud[::5, 100] = 200
    image = doppler_image(captured(aircraft.echo(TIME_S) + loud, TIME_S, 20))
    assert facts(image)["interference_hz"] == [[BAND[40], BAND[42]], [BAND[100], BAND[100]]]
    assert facts(image)["left_out_percent"] == pytest.approx(100 * 3.2 / 128, abs=0.02)
    assert abs(aircraft_levels_db(image, aircraft, TIME_S)).max() < 0.5


def test_a_row_of_even_points_is_no_interference():
    row = Aircraft(2.0j * np.arange(-8, 8), 0.002, (5000, 40, 3, 0))
    assert "interference_hz" not in facts(focus(captured(row.echo(TIME_S), TIME_S, 20)))


@pytest.mark.parametrize(("seed", "first", "last"), [(100, 1548, 1699), (101, 178, 381), (107, 1263, 1537)])
def test_a_hull_whose_points_add_in_phase_at_some_frequencies_is_no_interference(seed, first, last):
    time_s = times(1800, 225)
    samples = captured(ship(seed, time_s), time_s, 10, seed).samples[0, first:last]
    assert interfered_samples(Capture(samples, BAND)) is None


def test_the_speed_within_a_sweep_is_found_though_a_gate_has_hidden_the_walk():
    time_s, aircraft = times(128, 100), Aircraft.drawn(7, path=(5000, -280, 0, 0))
    echo = aircraft.echo(time_s, 7e-5) * np.exp(-280j * np.outer(time_s, K))
    image = doppler_image(captured(echo, time_s, dwell_s=7e-5))
    assert facts(image)["speed_within_a_sweep_m_s"] == pytest.approx(-280, abs=15)
    assert abs(aircraft_levels_db(image, aircraft, time_s)).max() < 1


@pytest.mark.parametrize("seed", range(3))
def test_the_target_is_centred(seed):
    capture = captured(Aircraft.drawn(10 + seed).echo(TIME_S), TIME_S)
    assert_centred(doppler_image(capture), capture)


def test_a_sharp_target_across_both_edges_is_made_one_piece():
    samples = moved(tones(64, 48, 9, spread=0.12), 24, np.pi * np.arange(64))
    image = form_image(unlocated(samples))
    rows, columns = np.nonzero(abs(image.values[0]) > 0.2 * abs(image.values).max())
    assert abs(image.doppler_cycles_per_pulse[columns]).max() < 0.16
    assert abs(image.y_m[rows]).max() < 8


@pytest.mark.parametrize("level", [1.0, 0.3])
def test_each_of_two_targets_is_listed_and_focused(level):
    one, other = Aircraft.drawn(20, path=(5000, 120, 5, 0.2)), Aircraft.drawn(21, path=(5020, -190, -8, 0))
    capture = captured(one.echo(TIME_S) + level * other.echo(TIME_S), TIME_S, 15)
    with pytest.warns(IsarlabWarning, match="2 targets move in the beam"):
        images = [doppler_image(capture)]
    images.append(doppler_image(capture, pick=2))
    for image, row in zip(images, facts(images[0])["targets"], strict=True):
        aircraft, size = (one, 1) if row["range_rate_m_s"] > 0 else (other, level)
        assert row["range_rate_m_s"] == pytest.approx(aircraft.path[1], abs=1)
        assert aircraft_levels_db(image, aircraft, TIME_S) == pytest.approx(20 * np.log10(size), abs=1)


def test_a_target_that_is_not_there_cannot_be_picked():
    with pytest.raises(InputError, match="target 2 is asked for, but 1 can be found"):
        focus(captured(Aircraft.drawn(0).echo(times(64)), times(64)), pick=2)


def test_a_ships_picture_resolves_its_mast_and_says_which_view_it_is():
    time_s = times(900, 150)
    image = form_image(captured(ship(2, time_s), time_s))
    assert mast_points(image) == 4
    assert facts(image)["view"] == "side"
    time_s = times(128, 100)
    assert view_of(focus(captured(ship(2, time_s, 0, 0, 5), time_s))) == "plan"


def test_a_blur_is_warned_of_and_an_animation_stays_steady():
    time_s = times(600, 100)
    capture = captured(ship(1, time_s), time_s)
    with pytest.warns(IsarlabWarning, match="not well focused"):
        assert facts(focus(capture))["focus_loss_db"] > 3
    bows_m, hulls_hz = [], []
    for frame in steady_frames(capture, Preparation(), 5):
        image = doppler_image(frame)
        power = abs(image.values[0]) ** 2
        bows_m.append(image.y_m[power.sum(axis=1) > 0.1 * power.sum(axis=1).max()][0])
        hulls_hz.append(image.doppler_hz[np.searchsorted(np.cumsum(power.sum(axis=0)), power.sum() / 2)])
    assert np.ptp(bows_m) < 1
    assert np.abs(hulls_hz).max() < 0.5


def test_a_propeller_shows_in_the_spectrogram_and_leaves_the_frame_alone(cli):
    time_s, aircraft = times(512, 2000), Aircraft.drawn(8, path=(5000, 90, 4, 0), turn_rad=0.03)
    tip_m = 0.07 * np.sin(2 * np.pi * 27 * time_s)
    blade = 0.8 * np.exp(-1j * np.outer(5000 + 90 * time_s + 2 * time_s**2 + 15 + tip_m, K))
    plain, turning_too = (captured(aircraft.echo(time_s) + its, time_s, 20) for its in (0, blade))
    assert np.ptp(doppler_image(turning_too).doppler_hz) < 1.5 * np.ptp(doppler_image(plain).doppler_hz)

    save(turning_too, "a.h5")
    focused = focus(turning_too)
    at_m = (5015 - np.mean(focused.range_correction_m)) % (299792458 / 2 / np.diff(BAND)[0])
    cli(
        "spectrogram", "a.h5", "--between-m", at_m - 1, at_m + 1, "--pulses", 8, "-o", "s.h5", "-o", "s.png"
    ).assert_ok()
    result = isarlab.load_result("s.h5")
    closing_hz = -K.mean() * 0.07 * 27 * np.cos(2 * np.pi * 27 * (result.time + time_s[0]))
    misses_hz = result.doppler[result.values[0].argmax(axis=1)] - closing_hz
    assert misses_hz.std() < 40
    assert result.values.max() == pytest.approx(0.8, rel=0.1)
    cli("spectrogram", "a.h5", "--between-m", 900, 901, "-o", "s.png").assert_error("no range cell")


def test_the_stated_scale_uncertainty_covers_the_error():
    shares = []
    for seed in range(1, 6):
        capture, turn_rad = turning(seed)
        found = facts(form_image(capture, autofocus="min-entropy"))
        if "turn_deg" in found:  # It may decline to estimate.
            shares.append(100 * abs(np.radians(found["turn_deg"]) / turn_rad - 1) / found["scale_uncertainty_percent"])
    assert np.sum(np.array(shares) < 2) >= 4
    assert max(shares) > 0.3


def test_yak42_at_minus_ten_decibels():
    capture = load(public_data("yak42/yak42.yaml"))
    assert np.mean([entropy_gain(capture, -10, seed) for seed in (11, 12)]) > -0.2


def test_a_turntables_clutter_is_its_mean():
    from tests.support import point_capture

    capture = point_capture()
    with warnings.catch_warnings(action="error"):
        plain, cleared = (
            form_image(capture),
            form_image(replace(capture, samples=capture.samples + 5), remove_clutter=True),
        )
    assert abs(cleared.values).max() == pytest.approx(abs(plain.values).max(), rel=0.02)
