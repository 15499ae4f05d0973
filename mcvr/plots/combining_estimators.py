"""Drawings for lesson 09."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from mcvr.inputs import Array
from mcvr.integrand import Function
from mcvr.plots import COLORS, curve, figure, mark_exact

COMBINED = COLORS["combined"]
FIVE_COLORS = [
    COLORS[m] for m in ("antithetic", "stratified", "stratified", "control", "importance")
]


def five_curves(estimators: Function, exact: float) -> Figure:
    """Show each of the five estimators as a function of the uniform that they share."""

    def column(j: int, u: Array) -> Array:
        return estimators(u)[:, j]

    fig, axes = figure(5, height=2.7, sharey=True)
    for j, (ax, color) in enumerate(zip(axes, FIVE_COLORS, strict=True)):
        curve(ax, partial(column, j), color=color)
        mark_exact(ax, exact)
        ax.set(title=f"Estimator {j + 1}", xticks=[0, 0.5, 1], xticklabels=["0", "½", "1"])
    axes[0].set(ylim=(0.15, 0.95), ylabel="estimate from one u")
    return fig


def extrapolation(first: Array, second: Array, exact: float) -> Figure:
    """Show two estimators whose errors are proportional, and the point at which they agree."""
    fig, (left, right) = figure(2)
    left.plot(first, second, ".", color=COLORS["crude"], label="one replication")
    left.axline((exact, exact), slope=1, color=COMBINED, linestyle=":", label="the two agree")
    left.plot(exact, exact, "*", color=COLORS["exact"], markersize=11, label="exact")
    left.set(xlim=(0.33, 0.8), ylim=(0.4, 0.62), xlabel="estimator 1", ylabel="estimator 2")
    left.set_title("The errors are nearly proportional")
    left.legend(loc="lower right")
    for a, b in zip(first[:12], second[:12], strict=True):
        x = np.array([0, 1, 1.55])
        right.plot(x, a + (b - a) * x, color=COLORS["crude"], linewidth=0.8)
        right.plot([0, 1], [a, b], "o", color=COLORS["crude"], markersize=4)
        right.plot(x[-1], a + (b - a) * x[-1], "D", color=COMBINED, markersize=4)
    mark_exact(right, exact)
    right.set_xticks([0, 1, 1.55], ["0\nestimator 1", "1\nestimator 2", "1.55"])
    right.set(
        xlabel="weight on estimator 2", ylabel="estimate", title="So keep going past the better"
    )
    right.legend(loc="upper right")
    return fig


def leftovers(errors: Mapping[str, Function]) -> Figure:
    """Show the error of each combination as a function of u, each on its own scale."""
    fig, axes = figure(len(errors), height=2.8)
    for ax, (title, error) in zip(axes, errors.items(), strict=True):
        curve(ax, error, color=COMBINED)
        mark_exact(ax, 0)
        ax.set(title=title, ylim=(-0.12, 0.12) if ax is axes[0] else (-0.03, 0.03))
    axes[0].set(ylabel="error from one u")
    return fig


def subsets(scores: Mapping[tuple[int, ...], tuple[int, float]]) -> Figure:
    """Show the efficiency of each subset of estimators against its cost."""
    fig, ax = figure(height=3.4)
    for both, marker, color, label in [
        (True, "D", COMBINED, "with both 1 and 2"),
        (False, "o", COLORS["crude"], "without one of them"),
    ]:
        chosen = [score for subset, score in scores.items() if ({0, 1} <= set(subset)) == both]
        ax.semilogy(*np.transpose(chosen), marker, color=color, markersize=5, label=label)
    for subset in [(1,), (0, 1), (0, 1, 3), (0, 1, 2, 3, 4)]:
        name = "+".join(str(j + 1) for j in subset)
        ax.annotate(name, scores[subset], (0, 7), textcoords="offset points", ha="center")
    ax.set(xlim=(0.5, 10.8), ylim=(8, 9000), xticks=range(1, 11))
    ax.set(xlabel="evaluations in one replication", ylabel="efficiency")
    ax.legend(loc="upper left")
    return fig
