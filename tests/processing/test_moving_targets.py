from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
import scipy.io
from scipy.ndimage import maximum_filter
from scipy.spatial.distance import pdist

from isarlab import Capture, InputError, form_image, load, load_image, save
from isarlab.processing.motion._intervals import best_interval
from tests.flights import errors_of, flying
from tests.motion import random_phase
from tests.support import moved, noise, point_capture, public_data, tones, unlocated, with_noise

FLIGHTS = {
    "crossing": {"azimuth_deg": 90, "heading_deg": 185},
    "the other way": {"azimuth_deg": 200, "heading_deg": 100, "height_m": 1500},
    "crossing north": {"azimuth_deg": 0, "heading_deg": 270},
    "inbound": {"azimuth_deg": 40, "heading_deg": 245, "duration_s": 3.5},
    "turning": {"azimuth_deg": 300, "heading_deg": 355, "turn_deg_s": -2},
    "slow sweeps": {"azimuth_deg": 130, "heading_deg": 80, "dwell_s": 4e-5},
}


def facts(image):
    return {name: value for step in image.provenance.steps for name, value in step.settings.items()}


@pytest.mark.parametrize("name", FLIGHTS)
def test_a_tracked_aircraft_is_imaged_in_true_metres(name):
    image = form_image(flying(**FLIGHTS[name], seed=len(name)))
    misses_m, levels_db = errors_of(image)
    assert misses_m.max() < 0.25
    assert abs(levels_db).max() < 1.5
    assert image.provenance.steps[-1].settings["path"] == "factorised"
    assert facts(image)["speed_m_s"] == pytest.approx(170, abs=1.5)
    assert facts(image)["heading_deg"] == pytest.approx(FLIGHTS[name]["heading_deg"], abs=0.5)
    assert facts(image)["flight"] == ("turning" if name == "turning" else "straight")


def test_the_stated_scale_uncertainty_is_the_observed_one():
    from isarlab.processing.motion.tracks._lazarov import follow_track

    steps = [
        follow_track(one := flying(**FLIGHTS["turning"], pulses=8, seed=seed), one.track).provenance.steps[-1]
        for seed in range(20)
    ]
    turns = [step.settings["turn_deg"] for step in steps]
    stated = np.mean([step.settings["scale_uncertainty_percent"] for step in steps])
    assert 100 * np.std(turns) / abs(np.mean(turns)) == pytest.approx(stated, rel=0.5)


def test_a_long_tracked_capture_is_cut_to_a_useful_turn():
    image = form_image(flying(90, 185, duration_s=8, pulses=1100))
    assert 2 < np.ptp(facts(image)["interval_s"]) < 3
    assert errors_of(image)[0].max() < 0.25


def test_a_track_from_a_csv_and_its_refusals(cli):
    capture = flying(**FLIGHTS["crossing"])
    track = capture.track
    save(replace(capture, track=None), "a.h5")
    columns = np.stack([track.time_s + 100, track.range_m, track.azimuth_deg], axis=1)
    np.savetxt("t.csv", columns, delimiter=",", header="time_s,range_m,azimuth_deg", comments="")
    cli("image", "a.h5", "-o", "i.h5", "--track", "t.csv").assert_error("90.0 to 109.9 s", "-0.8 to 0.8 s")
    assert "Speed" in cli("focus", "a.h5", "-o", "f.mat", "--track", "t.csv", "--track-offset-s", -100).assert_ok().out
    np.testing.assert_allclose(abs(load("f.mat").samples), abs(capture.samples), rtol=1e-5)
    assert load("f.mat").track.time_s.size == 200
    cli("image", "f.mat", "-o", "i.h5").assert_ok()
    assert errors_of(load_image("i.h5"))[0].max() < 0.25
    with pytest.raises(InputError, match="too little"):
        form_image(flying(40, 220))


@pytest.mark.parametrize(("turn_deg", "spoilt"), [(14, False), (-9, True), (30, False)])
def test_the_turn_is_estimated_from_the_data(turn_deg, spoilt):
    random, time = np.random.default_rng(abs(turn_deg)), np.linspace(-0.5, 0.5, 300)
    points = [(*random.uniform(-3, 3, 2), random.uniform(0.5, 1)) for _ in range(18)]
    scene = point_capture(points, np.linspace(9.5e9, 10.5e9, 96), angle_deg=turn_deg * (time + 0.05 * time**2))
    samples = moved(scene.samples[0], 9 * time**2 + 5 * time, random_phase(300)) if spoilt else scene.samples[0]
    image = form_image(Capture(with_noise(samples, 5), scene.frequency_hz, time_s=2 * time))
    assert facts(image)["turn_deg"] == pytest.approx(abs(turn_deg), rel=0.03)
    assert facts(image)["rate_deg_s"] == pytest.approx(abs(turn_deg) / 2, rel=0.03)
    assert "mirrored" in facts(image)["rotation"]
    assert abs(image.values).max() > 0.9 * max(point[2] for point in points)


@pytest.mark.parametrize("seed", range(3))
def test_with_no_sign_of_a_turn_doppler_is_kept(seed):
    image = form_image(unlocated(with_noise(tones(128, 64, 3 + 9 * seed, seed), 5)))
    assert image.x_m is None
    assert "stays Doppler" in facts(image)["rotation"]


def test_mig25_turns_as_it_was_made_to():
    assert np.radians(facts(form_image(load(public_data("mig25/mig25.yaml"))))["turn_deg"]) == pytest.approx(
        0.33, rel=0.02
    )


def test_the_books_points_have_their_true_shape():
    image = form_image(load(public_data("book-aircraft/aircraft.yaml")))
    true = scipy.io.loadmat(public_data("book-aircraft/scat_field.mat"), squeeze_me=True)
    level = abs(image.values[0])
    rows, columns = np.nonzero((level == maximum_filter(level, 9)) & (level > 0.5 * level.max()))
    assert rows.size == 95
    found, listed = np.stack([image.x_m[columns], image.y_m[rows]], axis=1), np.stack([true["Xc"], true["Yc"]], axis=1)
    # The echoes were made from points 1.11 times as far apart as Xc and Yc. That holds along range too, where the
    # frequency step alone sets the scale; so what the estimated turn must get right is the shape.
    np.testing.assert_allclose(np.sort(pdist(found)), 1.106 * np.sort(pdist(listed)), rtol=0.01, atol=0.08)
    assert np.radians(facts(image)["turn_deg"]) == pytest.approx(0.78, rel=0.01)


@pytest.mark.parametrize(("seed", "order"), list(enumerate(permutations(["still", "steady", "thrashing"]))))
@pytest.mark.parametrize(
    ("count", "swing_deg_s", "swing_rad_s", "lost"),
    [(12, 0.6, 3, []), (60, 0.6, 3, []), (5, 1.5, 5, []), (12, 0.6, 3, range(0, 900, 7))],
    ids=["sparse", "crowded", "violent", "lost pulses"],
)
def test_the_best_interval_is_the_steady_turn(seed, order, count, swing_deg_s, swing_rad_s, lost):
    time_s, motion = np.arange(900) / 50, np.repeat(order, 300)
    rate = 0.15 * (motion != "still") + (motion == "thrashing") * swing_deg_s * np.sin(swing_rad_s * time_s)
    points = [(*place, 1) for place in np.random.default_rng(seed).uniform(-8, 8, (count, 2))]
    scene = point_capture(points, np.linspace(9.9e9, 10.1e9, 48), angle_deg=(-1) ** seed * np.cumsum(rate) / 50)
    samples, valid = scene.samples + noise((900, 48), seed), ~np.isin(np.arange(900), lost)
    best = best_interval(Capture(samples, scene.frequency_hz, time_s=time_s, valid=valid))
    chosen = motion[np.isin(time_s, best.time_s)]
    assert chosen.size >= 128
    assert np.mean(chosen == "steady") > 0.85


def test_the_best_interval_and_an_animation(cli):
    # The target is still, then turns steadily from 6 s to 12 s, then thrashes.
    time_s = np.arange(900) / 50
    rate = np.where(time_s < 6, 0, 0.15) + (time_s > 12) * 0.6 * np.sin(3 * time_s)
    points = [(*place, 1) for place in np.random.default_rng(1).uniform(-8, 8, (12, 2))]
    scene = point_capture(points, np.linspace(9.9e9, 10.1e9, 48), angle_deg=np.cumsum(rate) / 50)
    save(Capture(scene.samples + noise((900, 48)), scene.frequency_hz, time_s=time_s), "a.h5")
    cli("image", "a.h5", "-o", "i.h5", "-o", "frames.gif", "--interval", "best", "--frames", 3).assert_ok()
    first_s, last_s = facts(load_image("i.h5"))["interval_s"]
    assert 5 < first_s < last_s < 13
    with PIL.Image.open(Path("frames.gif")) as frames:
        assert frames.n_frames == 3
    assert "7 to 9 s" in cli("image", "a.h5", "-o", "i.h5", "--interval", "7:9").assert_ok().out
