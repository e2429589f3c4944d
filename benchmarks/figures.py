"""The figures of docs/papers.md."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from timing import ROOT


def panels(rows: int, columns: int, height: float = 3.6) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(10, rows * height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def show_db(
    axes: Axes,
    values: np.ndarray,
    across: np.ndarray,
    along: np.ndarray,
    title: str,
    range_db: float,
    across_label: str = "Cross-range (m)",
) -> None:
    level = 20 * np.log10(abs(values) / abs(values).max() + 1e-9)
    extent = across[0], across[-1], along[0], along[-1]
    drawn = axes.imshow(level, vmin=-range_db, origin="lower", extent=extent, aspect="auto", cmap="inferno")
    axes.figure.colorbar(drawn, ax=axes, label="dB", location="bottom", shrink=0.8)
    axes.set(xlabel=across_label, ylabel="Down-range (m)")
    axes.set_title(title, fontsize=10)


def link(figure: Figure, name: str, description: str) -> str:
    figure.savefig(ROOT / "docs" / "figures" / f"{name}.png", dpi=80)
    return f"![{description}](figures/{name}.png)\n"
