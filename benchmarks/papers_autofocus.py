"""She (2001), Han (2006) and Duan (2013), for papers.py."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from figures import link, panels, show_db
from timing import table

from isarlab import Capture, bounds, focus, form_image, load
from isarlab.processing.motion._aperture import Aperture
from isarlab.processing.motion.autofocus._duan import bridge_gaps, weighted_eigenvector_passes
from isarlab.processing.motion.autofocus._han import ml_eigenvector_passes
from isarlab.processing.motion.autofocus._methods import SHE, last
from isarlab.processing.motion.autofocus._pga import pga_passes
from isarlab.processing.motion.autofocus._start import lag_product_phasors, strongest_cells
from tests.motion import entropy_gain, estimate, random_phase, spoilt
from tests.support import C, moved, noise, padded_entropy, phase_mse, public_data, with_noise

FOUR = ["conventional", "capon", "signal-subspace", "noise-subspace"]
AIRCRAFT = [(11, 0), (0, 2), (0, -2), (-3.3, 2), (-3.3, -2), (0, 8), (0, -8), (-9, 3), (-9, -3)]
REFLECTIVITY = [1, 3, 3, 2, 2, 1, 1, 1, 1]
ASPECT_DEG = np.linspace(0, 0.38, 128)


def sections() -> Iterator[str]:
    yak = load(public_data("yak42/yak42.yaml"))
    yield from shes_aircraft()
    yield from shes_curves()
    yield from han(yak)
    yield from duan(yak)
    yield from gapped_images(yak)
    yield from default_chain(yak)


def shes_aircraft() -> Iterator[str]:
    frequency_hz, angle = C / 0.03 + 50e6 / 16 * np.arange(16), np.radians(ASPECT_DEG)[:, None]

    def seen(centre_m: np.ndarray) -> np.ndarray:
        ranges = [centre_m + x * np.sin(angle) + y * np.cos(angle) for x, y in AIRCRAFT]
        return sum(a * np.exp(-4j * np.pi / C * frequency_hz * r) for a, r in zip(REFLECTIVITY, ranges, strict=True))

    capture = Capture(with_noise(seen(30e3 / np.cos(angle) - 30e3), 20), frequency_hz)
    still = seen(0 * angle)
    cases = {"No motion": still, "Unfocused": capture.samples[0]}
    cases |= {name: focus(capture, align="none", autofocus=name).samples[0] for name in [*FOUR, "auto"]}
    cases["sub-apertures of 8"] = focus(capture, align="none", autofocus="conventional", subaperture=8).samples[0]
    figure, axes = panels(2, 4, 3.4)
    across, along = np.fft.fftshift(np.fft.fftfreq(1024, 2 * np.radians(0.38 / 127) / 0.03)), np.arange(-64, 64) * 0.375
    for one, (name, samples) in zip(axes, cases.items(), strict=True):
        image = np.fft.fftshift(np.fft.ifft2(samples * np.outer(np.kaiser(128, 2), np.kaiser(16, 2)), (1024, 128))).T
        show_db(one, image, across, along, f"{name}\nH {padded_entropy(samples):.2f}", 22)
        one.set(xlim=(-22, 22), ylim=(-16, 16))
    yield """## She, Gray and Bogner (2001)

"Autofocus for inverse synthetic aperture radar (ISAR) imaging", Signal Processing 81(2).

**Fig. 6:** nine points, 16 steps over 50 MHz at 3 cm, flying past at 30 km through 0.38°, at 20 dB; axes in metres.
The paper shows all four methods focusing alike, as they do here. Their model has no rotation, so they lock to the
strongest Doppler; here that is the engines', at zero.
"""
    yield link(figure, "she-aircraft", "She's aircraft under each method")


def shes_curves() -> Iterator[str]:
    levels = np.arange(-20, 21, 1)
    figure, (left, middle, right) = panels(1, 3)
    phase_bound = np.array([bounds.autofocus_phase_variance(128, 10, level) for level in levels])
    distance_bound = np.array([bounds.separation_variance_m2(15, 0.03, ASPECT_DEG, level) for level in levels])
    rows = []
    for name, theirs in zip(FOUR, (0, 5, 0, 0), strict=True):
        phase = np.array([np.mean([phase_error(name, level, seed) for seed in range(100)]) for level in levels])
        distance = np.array([[distance_error(name, level, seed) for seed in range(100)] for level in levels[::5]])
        left.plot(levels, 10 * np.log10(phase), label=name)
        middle.plot(levels[::5], distance.mean(axis=1))
        right.plot(levels[::5], 10 * np.log10(np.mean(distance**2, axis=1)))
        excess_db = 10 * np.log10(phase / phase_bound)
        threshold = levels[np.flatnonzero(excess_db > 1).max() + 1]
        distance_db = 10 * np.log10(np.mean(distance[-2] ** 2) / distance_bound[-6])
        rows.append(
            [name, f"{excess_db[levels == 5][0]:+.2f} dB", f"{threshold} dB", f"{theirs} dB", f"{distance_db:+.1f} dB"]
        )
    left.plot(levels, 10 * np.log10(phase_bound), "k--", label="bound")
    right.plot(levels, 10 * np.log10(distance_bound), "k--")
    left.legend(fontsize=8)
    for one, label in ((left, "Phase MSE (dB rad²)"), (middle, "Distance bias (m)"), (right, "Distance MSE (dB m²)")):
        one.set(xlabel="SNR (dB)", ylabel=label)
    yield """**Figs. 7 and 10:** 128 pulses, 100 trials.

On the left, 10 cells of equal power. Our threshold is the SNR from
which the error stays within 1 dB of the phase bound, with the common phase removed; the paper reads its own off a plot
against (55), which includes that phase. In the middle and on the right, two points 15 m apart in cross-range, beside
nine cells that hold one point each; the distance is read from the image's peaks. The paper finds no bias above -5 dB,
and the distance at its bound from 15 dB. That bound is not reached here: it takes the two points' phases as known, and
peaks read through a Hann window use no such knowledge.
The signal and noise subspace criteria are one criterion, so their curves coincide.
"""
    yield link(figure, "she-errors", "Phase and distance errors against SNR")
    yield table(
        ["Method", "Over the phase bound at 5 dB", "Threshold", "Theirs", "Over the distance bound at 15 dB"], rows
    )


def phase_error(name: str, snr_db: float, seed: int) -> float:
    motion = np.exp(1j * random_phase(128, seed))
    ratio = SHE[name](with_noise(np.outer(np.exp(1j * random_phase(10, seed + 500)), motion), snr_db, seed)) * motion
    return np.angle(ratio / ratio.mean()).var()


def distance_error(name: str, snr_db: float, seed: int) -> float:
    cells = np.ones((10, 128), complex)
    cells[0] = 2 * np.cos(2 * np.pi * 15 * np.sin(np.radians(ASPECT_DEG)) / 0.03)
    cells = cells * np.exp(1j * random_phase(128, seed)) + noise((10, 128), seed) * 10 ** (-snr_db / 20)
    level = abs(np.fft.fft(cells[0] * SHE[name](cells) * np.hanning(128), 1 << 16))
    across = np.fft.fftfreq(level.size, 2 * np.radians(0.38 / 127) / 0.03)
    right, left = (across[np.argmax(level * (side * across > 0) * (abs(across) < 20))] for side in (1, -1))
    return right - left - 15


def han(yak: Capture) -> Iterator[str]:
    time = np.linspace(-1, 1, 256)
    samples = moved(yak.samples[0], 0, 40 * time**2 + 15 * time**3 + 3 * np.sin(8 * time))
    aperture = Aperture.of(replace(yak, samples=samples))
    cells = strongest_cells(aperture.range_cells(0 * time), 256)
    rows = []
    for name, passes, theirs in (
        ("PGA", pga_passes, "9.23, 8.75, 7.83, 7.77"),
        ("ML eigenvector", ml_eigenvector_passes, "7.68"),
    ):
        entropies = [padded_entropy(samples * phasors[:, None]) for phasors in passes(cells, aperture.times)]
        rows.append(
            [
                name,
                ", ".join(f"{value:.2f}" for value in islice(entropies, 4)),
                f"{entropies[-1]:.2f} after {len(entropies)}",
                theirs,
            ]
        )
    before, after = padded_entropy(yak.samples[0]), padded_entropy(samples)
    yield f"""## Han, Hu and Yu (2006)

"An autofocus algorithm for ISAR based on the maximum likelihood estimation", Journal of National University of Defense
Technology. **Table 1.** Their data is not public, so this is Yak-42 with a smooth phase error, which takes H from
{before:.2f} to {after:.2f}; only the trend compares. Both methods start here from no correction. The paper has the
eigenvector finish in one pass and PGA in four. Here PGA keeps its first window wide, does most
of its work in one pass too, and ends the sharper.
"""
    yield table(["Method", "H after passes 1 to 4", "H at the end", "Their entropy by pass"], rows)


def duans_method(capture: Capture, name: str) -> np.ndarray:
    if name != "eigenvector":
        return estimate(capture, name)[capture.valid]
    aperture = Aperture.of(capture)
    cells, times = strongest_cells(aperture.range_cells(0 * aperture.times), 256), aperture.times
    start = bridge_gaps(cells, times, lag_product_phasors(cells, times)).astype(np.complex64)
    return -np.angle(start * last(weighted_eigenvector_passes(cells * start, times, weighted=False)))


def half_apertures(seed: int) -> dict[str, np.ndarray]:
    return {
        "random": np.random.default_rng(seed).permutation(256) < 128,
        "blocks": np.arange(256) // 32 % 2 == seed % 2,
    }


def duan(yak: Capture) -> Iterator[str]:
    names, levels, stored = (
        ["pga", "eigenvector", "weighted-eigenvector"],
        [-10, -5, 0, 5, 10, 20],
        padded_entropy(yak.samples[0]),
    )
    by_snr, errors = [], []
    for name, theirs in zip(names, ("0.2431, 0.1928", "0.1054, 0.0967", "0.0437, 0.0587"), strict=True):
        gains, trials = {level: [] for level in levels}, []
        for level in levels:
            for seed in range(20 if level == 0 else 6):
                clean, noisy = spoilt(yak, level, seed, walk_cells=0)
                full = duans_method(noisy, name)
                gains[level].append(padded_entropy(moved(clean, 0, -full)) - stored)
                for valid in half_apertures(seed).values() if level == 0 else ():
                    trials.append(
                        phase_mse(duans_method(replace(noisy, valid=valid), name), full[valid], np.flatnonzero(valid))
                    )
        by_snr.append([name, *(f"{np.mean(gains[level]):+.3f}" for level in levels)])
        random, blocks = np.reshape(trials, (-1, 2)).T
        errors.append([name, *(f"{kind.mean():.4f} (worst {kind.max():.4f})" for kind in (random, blocks)), theirs])
    yield """## Duan, Zhang and Xing (2013)

"A weighted eigenvector autofocus method for sparse-aperture ISAR imaging",
EURASIP Journal on Advances in Signal
Processing 2013:92. Yak-42 with noise and a random phase on each pulse.
Our weights [differ from theirs](departures.md).

**Fig. 4e:** H of the noise-free data under each correction, less the stored image's. The paper ranks the weighted
method first at low SNR, and finds the three alike at high SNR. Here it is first from 0 dB up, and PGA, whose window
shuts noise out, first below.
"""
    yield table(["Method", *(f"{level} dB" for level in levels)], by_snr)
    yield """**Table 1:** phase MSE from 128 of the 256 pulses at 0 dB, over 20 trials.
Each method has its own best focus on
measured data, so each is scored against its own full-aperture answer. The paper scores against the added phase, and
states no SNR.
"""
    yield table(["Method", "Random pulses", "Blocks of 32", "Theirs"], errors)


def gapped_images(yak: Capture) -> Iterator[str]:
    figure, axes = panels(2, 3, 3.8)
    full, rows = form_image(yak, window="none"), []
    for offset, (kind, valid) in zip((0, 3), half_apertures(0).items(), strict=True):
        gapped = focus(replace(spoilt(yak, 20, 0, walk_cells=0)[1], valid=valid))
        images = {"Full aperture": full, f"Zero filling, {kind}": form_image(gapped, window="none")}
        images[f"Sparse, {kind}"] = form_image(gapped, method="sparse")
        for one, (title, image) in zip(axes[offset:], images.items(), strict=False):
            show_db(one, image.values[0], image.doppler_hz, image.y_m, title, 35, "Doppler (Hz)")
            one.set(xlim=(-35, 35), ylim=(-22, 22), facecolor="black", xlabel="Doppler (Hz)", ylabel="Range (m)")
        scores = [likeness(image, full) for image in list(images.values())[:0:-1]]
        rows.append([kind, *(f"{score[0]:.2f}" for score in scores), *(f"{score[1]:.1%}" for score in scores)])
    yield """**Fig. 5:** Yak-42 from 128 pulses with random phases at 20 dB, after the default focusing.
The correlation is the
normalised correlation of the magnitudes with the full-aperture image, at the best shift. It forgives blur, so it does
not show the grating lobes of blocks; the share of energy where the full-aperture image is 35 dB down does.
"""
    yield link(figure, "duan-sparse", "Yak-42 from half its pulses")
    yield table(["Gaps", "Correlation, sparse", "Zero filling", "Energy off the target, sparse", "Zero filling"], rows)


def likeness(image, full) -> tuple[float, float]:
    from scipy.interpolate import RegularGridInterpolator
    from scipy.ndimage import maximum_filter

    places = np.stack(np.meshgrid(np.linspace(-48, 48, 768), np.linspace(-50, 50, 768), indexing="ij"), axis=-1)
    ours, theirs = (
        RegularGridInterpolator((one.y_m, one.doppler_hz), abs(one.values[0]), bounds_error=False, fill_value=0)(places)
        for one in (image, full)
    )
    correlation = np.fft.ifft2(np.fft.fft2(theirs) * np.fft.fft2(ours).conj()).real
    power = np.roll(ours, np.unravel_index(correlation.argmax(), ours.shape), (0, 1)) ** 2
    empty = maximum_filter(theirs, 5) < 10 ** (-35 / 20) * theirs.max()
    return correlation.max() / np.linalg.norm(ours) / np.linalg.norm(theirs), power[empty].sum() / power.sum()


def default_chain(yak: Capture) -> Iterator[str]:
    aircraft, rows = load(public_data("turntable-aircraft/aircraft.yaml")), []
    for name, capture, levels, trials in (
        ("Yak-42", yak, (20, 0, -5, -10), 10),
        ("Turntable aircraft", aircraft, (20, 0, -5), 3),
    ):
        for level in levels:
            changes = [-entropy_gain(capture, level, seed) for seed in range(trials)]
            rows.append([name, f"{level} dB", f"{np.mean(changes):+.3f}", f"{max(changes):+.3f}", str(trials)])
    yield """## The default chain on measured data

Noise, a cubic walk of 40 cells and a random phase on each pulse are added. The correction that `focus` finds is
applied to the noise-free data, and H is compared with the stored image's: below zero is sharper.
"""
    yield table(["Data", "SNR", "Mean change in H", "Worst", "Trials"], rows)
