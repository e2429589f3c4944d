from dataclasses import replace

import numpy as np
import pytest

from isarlab import InputError, IsarlabWarning, bounds, focus, form_image, load
from isarlab.processing.motion.autofocus import _she
from tests.motion import entropy_gain, estimate, random_phase, spoilt
from tests.support import (
    POINTS,
    C,
    moved,
    noise,
    padded_entropy,
    peak_near,
    phase_mse,
    point_capture,
    public_data,
    tones,
    unlocated,
    with_noise,
)

SHES_FOUR = ["conventional", "capon", "signal-subspace", "noise-subspace"]
SHES_ALL = [*SHES_FOUR, "dominant-scatterer", "doppler-centroid"]
ITERATIVE = ["pga", "ml-eigenvector", "weighted-eigenvector", "min-entropy", "auto"]


@pytest.mark.parametrize("method", SHES_FOUR)
def test_shes_four_reach_the_phase_bound(method):
    errors = []
    for seed in range(30):
        phase = random_phase(128, seed)
        cells = np.outer(np.exp(1j * phase), np.exp(1j * random_phase(10, seed + 50)))
        ratio = np.exp(1j * (estimate(unlocated(np.fft.fft(with_noise(cells, 5, seed))), method) - phase))
        errors.append(np.angle(ratio / ratio.mean()).var())
    assert abs(10 * np.log10(np.mean(errors) / bounds.autofocus_phase_variance(128, 10, 5))) < 1


def test_each_criterion_is_best_at_its_own_answer():
    cells = np.outer(noise(9), np.exp(1j * random_phase(24))) + 1.2 * noise((9, 24), 1)
    covariance = cells.T @ cells.conj()
    principal = np.linalg.eigh(covariance)[1][:, -1]
    loaded_inverse = np.linalg.inv(covariance + np.trace(covariance) / 24 * np.eye(24))
    forms = [covariance, -loaded_inverse, np.outer(principal, principal.conj())]
    answers = [method(cells).conj() for method in (_she.conventional, _she.capon, _she.signal_subspace)]
    for own, form in enumerate(forms):
        nearby = [answers[own] * np.exp(0.02j * noise(24, seed).real) for seed in range(20)]
        assert np.argmax([(v.conj() @ form @ v).real for v in answers + nearby]) == own


def test_sub_apertures_of_two_are_the_doppler_centroid():
    cells = noise((40, 9)) + 3 * np.outer(noise(40, 1), np.exp(1j * random_phase(9)))
    ratio = _she.by_subapertures(_she.conventional, cells, 2) / _she.doppler_centroid(cells)
    np.testing.assert_allclose(ratio, ratio[0], atol=1e-6)


@pytest.mark.parametrize("method", SHES_ALL)
@pytest.mark.parametrize("subaperture", [None, 7, 16])
def test_shes_methods_with_gaps_and_sub_apertures(method, subaperture):
    phase, valid = random_phase(61), np.arange(61) % 9 > 1
    samples = with_noise(moved(tones(1, 32, 4).repeat(61, axis=0), 0, phase), 25)
    samples[~valid] = np.nan
    found = estimate(unlocated(samples, valid=valid), method, subaperture=subaperture)
    assert phase_mse(found[valid], phase[valid], np.flatnonzero(valid)) < 0.01


@pytest.mark.parametrize("method", ITERATIVE)
@pytest.mark.parametrize("kind", ["random", "smooth"])
def test_a_turning_target_is_focused(method, kind):
    time = np.linspace(-1, 1, 127)
    phase = random_phase(127) if kind == "random" else 25 * time**2 - 9 * time**3
    capture = unlocated(with_noise(moved(tones(127, 96, 30, spread=0.45), 0, phase), 10))
    assert phase_mse(estimate(capture, method), phase) < 0.02


@pytest.mark.parametrize("method", ["weighted-eigenvector", "min-entropy", "auto"])
@pytest.mark.parametrize("gaps", ["random", "blocks", "time stamps", "uneven times"])
def test_sparse_apertures(method, gaps):
    phase, scene = random_phase(192), tones(192 * 4, 256, 20, spread=0.08)
    kept = np.flatnonzero(np.random.default_rng(1).random(192) < 0.5 if gaps == "random" else np.arange(192) // 24 % 2)
    rows = 4 * np.arange(192) + (np.random.default_rng(2).integers(0, 2, 192) if gaps == "uneven times" else 0)
    samples = with_noise(moved(scene[rows], 0, phase), 10)
    if gaps in ("random", "blocks"):
        found = estimate(unlocated(samples, valid=np.isin(np.arange(192), kept)), method)[kept]
    else:
        found = estimate(unlocated(samples[kept], time_s=rows[kept] / 400), method)
    assert phase_mse(found, phase[kept], rows[kept]) < 0.03


def test_one_stored_correction_serves_every_channel_and_adds_up():
    motion = np.linspace(-4, 9, 64), random_phase(64)
    capture = unlocated(np.stack([moved(tones(64, 48, 8, seed), *motion) for seed in (0, 5)]))
    focused = focus(focus(capture, autofocus="none"))
    from_middle_hz = capture.frequency_hz - capture.frequency_hz.mean()
    phase = 4 * np.pi / C * np.outer(focused.range_correction_m, from_middle_hz)
    expected = capture.samples * np.exp(1j * (phase + np.radians(focused.phase_correction_deg)[:, None]))
    np.testing.assert_allclose(focused.samples, expected, atol=1e-4)
    assert padded_entropy(focused.samples[1]) < padded_entropy(tones(64, 48, 8, 5)) + 0.02


@pytest.mark.parametrize("seed", range(8))
def test_auto_never_makes_a_sharp_image_worse_nor_moves_it(seed):
    samples = with_noise(tones(40 + 9 * seed, 33 + seed, 1 + 2 * seed, seed), 25 - 3 * seed, seed)
    focused = focus(unlocated(samples))
    assert padded_entropy(focused.samples[0]) <= padded_entropy(samples) + 1e-6
    assert abs(np.vdot(focused.samples, samples)) > 0.95 * np.vdot(samples, samples).real


def test_a_target_that_walks_half_the_window():
    assert entropy_gain(unlocated(tones(200, 160, 25, spread=0.15)), 0, seed=1, walk_cells=80) > -0.05


def test_known_geometry_is_not_mistaken_for_motion():
    capture = point_capture(angle_deg=np.linspace(12, -12, 90), range_m=3, reference_range_m=0)
    assert form_image(capture).provenance.steps[0].name == "image"
    wobbling = replace(capture, samples=moved(capture.samples[0], 0, np.random.default_rng(0).normal(0, 0.8, 90)))
    for given in (capture, wobbling):
        image = form_image(given, autofocus="auto")
        for x, y, amplitude in POINTS:
            found_x, found_y, value = peak_near(image, x, y, 0.1)
            assert np.hypot(found_x - x, found_y - y) < 0.012
            assert abs(value) == pytest.approx(abs(amplitude), rel=0.05)


@pytest.mark.parametrize("method", SHES_ALL + ITERATIVE)
@pytest.mark.parametrize("shape", [(64, 48), (200, 9), (3, 100)])
def test_noise_alone_is_said_to_be_unfocusable(method, shape):
    with pytest.warns(IsarlabWarning, match="could not focus"):
        focused = focus(unlocated(noise(shape)), autofocus=method)
    assert np.isfinite(focused.samples).all()
    assert method != "auto" or np.array_equal(focused.samples[0], noise(shape))


@pytest.mark.filterwarnings("ignore::isarlab.IsarlabWarning")
@pytest.mark.parametrize("method", SHES_ALL + ITERATIVE)
@pytest.mark.parametrize(
    "samples", [np.ones((2, 8)), np.ones((16, 1)), np.ones((9, 16)), np.eye(8), 1e-150 * tones(8, 8, 1)], ids=range(5)
)
def test_degenerate_data_stays_finite(method, samples):
    np.testing.assert_allclose(abs(focus(unlocated(samples), autofocus=method).samples[0]), abs(samples), rtol=1e-5)


@pytest.mark.parametrize(
    ("capture", "words"),
    [
        (unlocated(np.zeros((8, 8))), "zero"),
        (unlocated(noise((1, 8))), "only one"),
        (unlocated(noise((8, 8)), valid=np.zeros(8)), "no pulse"),
    ],
)
def test_nothing_to_focus(capture, words):
    with pytest.raises(InputError, match=words):
        focus(capture)


@pytest.mark.parametrize(("snr_db", "gain"), [(20, 0.05), (0, 0.04), (-5, 0.0)])
def test_yak42_comes_out_sharper_than_stored(snr_db, gain):
    capture = load(public_data("yak42/yak42.yaml"))
    assert min(entropy_gain(capture, snr_db, seed) for seed in (11, 12, 13)) > gain


@pytest.mark.parametrize("angles_known", [True, False])
def test_the_measured_aircraft_recovers(angles_known):
    capture = load(public_data("turntable-aircraft/aircraft.yaml"))
    assert entropy_gain(capture if angles_known else replace(capture, angle_deg=None), 0, seed=11) > -0.02


def test_duans_table_on_yak42():
    capture, rows = load(public_data("yak42/yak42.yaml")), []
    for seed in range(30, 36):
        clean, noisy = spoilt(capture, 0, seed, walk_cells=0)
        full = estimate(noisy, "weighted-eigenvector")
        row = [padded_entropy(moved(clean, 0, -full)) - padded_entropy(capture.samples[0])]
        for valid in (np.random.default_rng(seed).permutation(256) < 128, np.arange(256) // 32 % 2 == seed % 2):
            sparse = estimate(replace(noisy, valid=valid), "weighted-eigenvector")
            row.append(phase_mse(sparse[valid], full[valid], np.flatnonzero(valid)))
        rows.append(row)
    assert (np.mean(rows, axis=0) < [0.05, 0.0437, 0.0587]).all()
