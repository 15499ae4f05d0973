"""Drawings for lesson 03."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from mcvr.inputs import Array
from mcvr.plots import COLORS, curve, figure, mark_exact
from mcvr.problems import Call
from mcvr.problems.strata import stratum_moments

STRATA = COLORS["stratified"]


def draw_strata(ax: Axes, call: Call, edges: ArrayLike, u: Array | None = None) -> None:
    """Draw the call over a staircase of its stratum means, with any points that were drawn."""
    edges = np.asarray(edges, dtype=float)
    ax.stairs(stratum_moments(call, edges)[0], edges, fill=True, alpha=0.25, color=STRATA)
    ax.vlines(edges[1:-1], -0.15, 3.5, color=STRATA, linewidth=0.8)
    curve(ax, call, label=None, linewidth=1.2)
    if u is not None:
        ax.plot(u, call(u), "o", color=STRATA, markersize=4, markeredgecolor="white", mew=0.4)
    ax.set(ylim=(-0.15, 3.5), yticks=[0, 1, 2, 3], ylabel="discounted payoff")


def luck_of_the_count(call: Call, edge: float, u: Array) -> Figure:
    """Show two strata, and crude runs (the rows of u) erring with their count in the upper one."""
    fig, (left, right) = figure(2)
    draw_strata(left, call, [0, edge, 1])
    left.set_title("Two strata, shaded to their mean heights")
    counts, fair = np.sum(u > edge, axis=1), round((1 - edge) * u.shape[1])
    x, estimates = counts + np.linspace(-0.25, 0.25, len(u)), call(u).mean(axis=1)
    kinds = [
        (counts != fair, "crude", ".", None),
        (counts == fair, "stratified", "+", "fair count"),
    ]
    for chosen, method, marker, label in kinds:
        right.plot(x[chosen], estimates[chosen], marker, color=COLORS[method], ms=4, label=label)
    mark_exact(right, call.exact)
    right.set(xlabel=f"draws above u = {edge}", ylabel="estimate", xticks=range(0, 2 * fair + 1, 3))
    right.set_title(f"{len(u)} crude runs of {u.shape[1]} draws")
    right.legend(loc="upper left")
    return fig


def between_and_within(call: Call, edges: Array) -> Figure:
    """Show the call as a staircase of stratum means plus what is left over."""
    fig, (whole, between, within) = figure(3, height=2.8, sharey=True)
    means = stratum_moments(call, edges)[0]
    curve(whole, call)
    between.stairs(means, edges, baseline=None, color=COLORS["crude"], linewidth=1.8)
    for low, high, mean in zip(edges[:-1], edges[1:], means, strict=True):
        u = np.linspace(low + 5e-4, high - 5e-4, 150)
        within.plot(u, call(u) - mean, color=STRATA)
        within.fill_between(u, call(u) - mean, color=STRATA, alpha=0.25)
    whole.set(title="The call", ylabel="value", ylim=(-1, 3.5))
    between.set(title="= between (removed)", xlabel="u", xlim=(0, 1))
    within.set(title="+ within (kept)", xlabel="u", xlim=(0, 1))
    return fig


def finer_strata(sizes: Array, errors: Mapping[str, ArrayLike], parts: Array) -> Figure:
    """Show three standard errors against the budget, and the last strata's share of variance."""
    fig, (left, right) = figure(2, height=3.5)
    styles = [("o-", COLORS["crude"]), ("s-", STRATA), ("^:", STRATA)]
    for (label, values), (style, color) in zip(errors.items(), styles, strict=True):
        left.loglog(sizes, values, style, color=color, markersize=5, label=label)
    left.set(xlabel="evaluations, n", ylabel="standard error", title="Two draws in each stratum")
    left.minorticks_off()
    left.legend(loc="lower left")
    last = np.arange(len(parts) - 7, len(parts) + 1)
    bars = right.bar(last, 100 * parts[last - 1] / parts.sum(), color=STRATA)
    right.bar_label(bars, fmt="%.1f")
    right.set(xlabel="stratum", ylabel="share of the variance, %", ylim=(0, 100), xticks=last)
    right.set_title(f"The last 8 of {len(parts)} equal strata")
    return fig
