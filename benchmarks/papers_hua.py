"""Hua (1993), for papers.py."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from figures import link, panels, show_db
from timing import table

from isarlab import Grid, bounds, find_scatterers, form_image
from tests.hua import HUAS_ANGLE, HUAS_FREQUENCIES, huas_rotating, huas_three, matched

CELLS_M = (2.56, 0.605)


def sections() -> Iterator[str]:
    yield from window_lengths()
    yield from three_points()
    yield from rotating_target()


def window_lengths() -> Iterator[str]:
    figure, axes = panels(1, 3)
    rows = []
    for count, one in enumerate(axes, 1):
        points = HUAS_FREQUENCIES[:count], np.ones(count), (20, 20), 1.0
        lengths = np.arange(count + 1, 22 - count)
        variance = np.array(
            [[bounds.pencil_frequency_variance(*points, (k, n))[0, 0] for k in lengths] for n in lengths]
        )
        excess_db = 10 * np.log10(variance / bounds.point_frequency_variance(*points)[0, 0])
        figure.colorbar(
            one.pcolormesh(lengths, lengths, excess_db, vmax=excess_db.min() + 10), label="dB over the bound"
        )
        one.set(xlabel="K", ylabel="L", title=f"{count} point" + "s" * (count > 1))
        row, column = np.unravel_index(excess_db.argmin(), excess_db.shape)
        half = 10 - lengths[0]
        rows.append(
            [
                str(count),
                f"{lengths[column]}, {lengths[row]}",
                f"{excess_db.min():.1f} dB",
                f"{excess_db[half, half]:.1f} dB",
            ]
        )
    yield """## Hua, Baqai, Zhu and Heilbronn (1993)

"Imaging of point scatterers from step-frequency ISAR data", IEEE Transactions on Aerospace and Electronic Systems
29(1). Their x is our y.

**Figs. 3 to 5:** the first-order variance (90) of the first point's f_x against the window lengths, on 20 x 20 samples.
For one point the paper puts the best K at a third or two thirds of the data, and L at either end. For more it advises
half, and calls the method near optimum; for its three close points, the pencil alone is not.
"""
    yield link(figure, "hua-windows", "Variance against K and L")
    yield table(["Points", "Best K, L", "Over the bound there", "At K = L = 10"], rows)


def three_points() -> Iterator[str]:
    rows = []
    for snr_db in (10, 20):
        counts, refined, unrefined, stated = [], [], [], []
        for seed in range(200):
            capture, places, metres = huas_three(snr_db, seed)
            points = find_scatterers(capture).points
            counts.append(len(points))
            points, errors = matched(points if len(points) == 3 else find_scatterers(capture, count=3).points, places)
            refined.append(errors)
            stated.append([(point.x_std_m, point.y_std_m) for point in points])
            unrefined.append(matched(find_scatterers(capture, count=3, refine=False).points, places)[1])
        bound = bounds.point_frequency_variance(HUAS_FREQUENCIES, np.ones(3), (20, 20), 10 ** (-snr_db / 10))[:, ::-1]
        excess = [
            f"{10 * np.log10(np.mean(np.square(e)) / np.mean(bound * metres**2)):+.1f} dB" for e in (unrefined, refined)
        ]
        ratio = np.sqrt(np.mean(np.square(stated), axis=0) / np.mean(np.square(refined), axis=0))
        rows.append(
            [f"{snr_db} dB", f"{np.mean(np.equal(counts, 3)):.1%}", *excess, f"{ratio.min():.2f} to {ratio.max():.2f}"]
        )
    yield "**The three points,** 0.4 cell apart; 200 trials. The position error is over the Cramér-Rao bound.\n"
    yield table(
        ["SNR of a point", "Count right", "Pencil alone", "Refined", "Stated over observed standard error"], rows
    )


def rotating_target() -> Iterator[str]:
    capture, grid = huas_rotating(-10, 0), Grid(np.linspace(-22, 6, 280), np.linspace(-5.5, 2, 300))
    figure, axes = panels(1, 3)
    for one, method in zip(axes, ("backprojection", "music"), strict=False):
        image = form_image(capture, grid, method=method, window="none")
        show_db(one, image.values[0], grid.x_m, grid.y_m, method, 20 if method != "music" else 10)
    axes[2].plot(*HUAS_ANGLE.T, "kx", label="true")
    axes[2].plot(
        *np.transpose([(p.x_m, p.y_m) for p in find_scatterers(capture).points]), "o", fillstyle="none", label="found"
    )
    axes[2].set(xlim=(-22, 6), ylim=(-5.5, 2))
    axes[2].legend()
    rows = []
    for name, snr_db, dwell_s, options in (
        ("Pencil alone, count given", -10, None, {"count": 9, "refine": False}),
        ("Default", -10, 17.97e-6, {}),
        ("Pencil alone, count given", -15, None, {"count": 9, "refine": False}),
        ("Default", -15, 17.97e-6, {}),
        ("Refined, count given", -15, 17.97e-6, {"count": 9}),
    ):
        tilts = []
        for seed in range(100):
            points = find_scatterers(replace(huas_rotating(snr_db, seed), dwell_s=dwell_s), **options).points
            if len(points) == 9 and (abs(errors := matched(points, HUAS_ANGLE, CELLS_M)[1]) / CELLS_M).max() < 0.5:
                tilts.append(1000 * np.polyfit(HUAS_ANGLE[:, 0], errors[:, 1], 1)[0])
        tilt = f"{np.mean(tilts):+.1f} ± {np.std(tilts) / len(tilts) ** 0.5:.1f}" if len(tilts) > 1 else ""
        rows.append([name, f"{snr_db} dB", f"{len(tilts)} %", tilt])
    yield """**Section V:** a target that turns during each sweep.
The paper gives no coordinates, so this angle of nine points
is ours; axes are in metres, at -10 dB. The paper's estimates are tilted, and its pairing fails at -15 dB. The tilt is
model error, which `dwell_s` removes. A success, of 100 trials, is exactly nine points, each within half a cell.
"""
    yield link(figure, "hua-rotating", "The rotating target")
    yield table(["Method", "SNR of a point", "Success", "Tilt (mm of y for each m of x)"], rows)
