"""Drawings that several lessons need. Each draws on axes that it is given."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from mcvr.integrand import Function
from mcvr.plots.style import COLORS


def curve(ax: Axes, f: Function, label: str | None = "f(u)", **style: Any) -> None:
    """Draw a function of one uniform, closely enough to show a spike at either end."""
    u = (1 - np.cos(np.linspace(0.02, np.pi - 0.02, 400))) / 2
    ax.plot(u, f(u), label=label, **{"color": COLORS["integrand"], **style})
    ax.set(xlim=(0, 1), xlabel="u")


def mark_exact(ax: Axes, value: float, label: str = "exact", *, vertical: bool = False) -> None:
    """Mark the true value with the dashed line that always means it."""
    line = ax.axvline if vertical else ax.axhline
    line(value, color=COLORS["exact"], linestyle="--", linewidth=1.1, label=label)


def histograms(
    ax: Axes,
    estimates: Mapping[str, ArrayLike],
    exact: float,
    *,
    colors: list[str] | None = None,
    limits: tuple[float, float] | None = None,
) -> None:
    """Draw the estimates from many runs of each method, with the true value marked.

    Without `colors`, each label must start with a key of `COLORS`, as in "crude, n = 100".
    """
    samples = [np.asarray(runs, dtype=float) for runs in estimates.values()]
    low, high = limits or np.quantile(np.concatenate(samples), [0.001, 0.999])
    bins = np.linspace(low, high, 71)
    colors = colors or [COLORS[label.replace(",", " ").split()[0].lower()] for label in estimates]
    for label, runs, color in zip(estimates, samples, colors, strict=True):
        # Runs beyond the limits still count, so that heights are true densities.
        density = np.histogram(runs, bins)[0] / (len(runs) * (bins[1] - bins[0]))
        ax.stairs(density, bins, fill=True, alpha=0.35, color=color, label=label)
        ax.stairs(density, bins, color=color, linewidth=1.2)
    mark_exact(ax, exact, vertical=True)
    ax.set(xlim=(low, high), xlabel="estimate", ylabel="density over runs")
    ax.legend(loc="upper right")


def intervals(
    ax: Axes, centres: ArrayLike, reaches: ArrayLike, exact: float, color: str = COLORS["crude"]
) -> int:
    """Draw the intervals centre ± reach, crossing those that miss. Return how many cover."""
    centres, reaches = np.asarray(centres), np.asarray(reaches)
    run, covers = np.arange(1, len(centres) + 1), np.abs(centres - exact) <= reaches
    kinds = [(covers, color, ".", "covers"), (~covers, COLORS["wrong"], "x", "misses")]
    for chosen, shade, marker, label in kinds:
        x, y, reach = run[chosen], centres[chosen], reaches[chosen]
        ax.vlines(x, y - reach, y + reach, color=shade, linewidth=1.2)
        ax.plot(x, y, marker, color=shade, markersize=5, label=label)
    mark_exact(ax, exact)
    ax.set(xlim=(0, len(run) + 1), xlabel="run", ylabel="estimate and interval")
    ax.legend(loc="upper right", ncols=3)
    return int(covers.sum())
