"""Pictures for lesson 10."""

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from mcvr.inputs import Array
from mcvr.plots import COLORS, figure, mark_exact


def overshoots(thresholds: list[float]) -> Figure:
    """Draw the density of Z given Z > b, against the shifted normal, for each threshold."""
    fig, axes = figure(len(thresholds), height=2.9, sharey=True)
    for ax, b in zip(axes, thresholds, strict=True):
        x, around = np.linspace(b, b + 2.5, 200), np.linspace(b - 2, b + 2.5, 200)
        given = stats.norm.pdf(x) / stats.norm.sf(b)
        ax.fill_between(x, given, color=COLORS["crude"], alpha=0.6, label="Z, given Z > b")
        ax.plot(around, stats.norm.pdf(around, b), color=COLORS["importance"], label="N(b, 1)")
        ax.set(title=f"b = {b}", xlabel="z")
    axes[0].set(ylabel="density")
    axes[0].legend(loc="upper left")
    return fig


def near_and_far(b: float) -> Figure:
    """Draw the two factors of the normal tail's integrand, and their product."""
    fig, ax = figure(height=2.9)
    y = np.linspace(0, 2, 300)
    ax.fill_between(
        y, np.exp(-b * y - y * y / 2), color=COLORS["crude"], alpha=0.4, label="product"
    )
    ax.plot(y, np.exp(-b * y), color=COLORS["importance"], label=f"fast factor, exp(−{b}y)")
    ax.plot(y, np.exp(-y * y / 2), ":", color=COLORS["control"], label="slow factor, exp(−y²/2)")
    ax.set(xlim=(0, 2), ylim=(0, 1.05), xlabel="overshoot, y", ylabel="height")
    ax.legend(loc="upper right")
    return fig


def legendre_transform(b: float) -> Figure:
    """Draw the unit exponential's rate at b as a gap, and its whole rate function."""
    fig, (left, right) = figure(2)
    tilts, best, rate = np.linspace(-0.3, 0.9, 200), 1 - 1 / b, b - 1 - np.log(b)
    left.plot(tilts, -np.log1p(-tilts), color=COLORS["exact"], label="ψ(λ)")
    left.plot(tilts, b * tilts, "--", color=COLORS["crude"], label=f"the line {b}λ")
    left.plot([best, best], [np.log(b), b * best], color=COLORS["importance"], linewidth=3)
    left.text(best + 0.04, np.log(b) - 0.1, f"I({b}) = {rate:.3f}")
    left.set(xlabel="tilt, λ", ylabel="height", title="The widest gap")
    x = np.linspace(0.15, 3.2, 200)
    right.plot(x, x - 1 - np.log(x), color=COLORS["exact"], label="I(x)")
    right.plot(x, (x - 1) ** 2 / 2, ":", color=COLORS["control"], label="the normal's parabola")
    right.plot([b, b], [0, rate], color=COLORS["importance"], linewidth=3)
    right.set(
        xlabel="mean of the terms, x", ylabel="rate", ylim=(0, 1.5), title="The gap at each x"
    )
    left.legend()
    right.legend(loc="upper left")
    return fig


def walks_that_hit(steps: Array, threshold: float) -> Figure:
    """Draw ordinary walks and those that end above the threshold, and their largest steps."""
    fig, (left, right) = figure(2)
    hits, bins = steps[steps.sum(axis=1) > threshold], np.linspace(0, 1, 21)
    kinds = [(steps[:2000], "crude", "ordinary", ":"), (hits, "importance", "hits", "-")]
    for rows, color, label, line in kinds:
        style = {"color": COLORS[color], "linestyle": line}
        walks = np.pad(rows[:8].cumsum(axis=1), [(0, 0), (1, 0)])
        left.plot(walks.T, linewidth=1, **style)
        counts = np.histogram(rows.max(axis=1) / rows.sum(axis=1), bins)[0]
        right.stairs(counts / len(rows), bins, label=label, linewidth=1.6, **style)
    mark_exact(left, threshold, "threshold")
    left.set(xlabel="terms added", ylabel="sum so far", ylim=(0, 1.4 * threshold))
    right.set(xlabel="largest term ÷ sum", ylabel="share of the walks", xlim=(0, 1))
    left.legend(loc="upper left")
    right.legend()
    return fig
