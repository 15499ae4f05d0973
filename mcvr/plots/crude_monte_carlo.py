"""Drawings for lesson 01."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from scipy import stats

from mcvr.inputs import Array
from mcvr.integrand import Function
from mcvr.plots import COLORS, curve, figure
from mcvr.problems import Call


def draw_rectangles(ax: Axes, f: Function, u: ArrayLike, color: str = COLORS["crude"]) -> None:
    """Draw one rectangle of width 1/n for each point, so that their area is the estimate."""
    points = np.sort(u)
    heights, edges = f(points), np.linspace(0, 1, len(points) + 1)
    ax.stairs(heights, edges, fill=True, alpha=0.35, color=color, label="area = estimate")
    if len(points) <= 50:
        ax.vlines(edges[1:], 0, heights, color="white", linewidth=1)
        ax.plot(points, heights, "o", color=color, markersize=5, zorder=3)
    curve(ax, f)
    ax.set(ylabel="discounted payoff")
    ax.legend(loc="upper left")


def inverse_transform(draws: Array) -> Figure:
    """Show uniforms passing backwards through the exponential CDF, and the draws that result."""
    fig, (left, right) = figure(2)
    x, u = np.linspace(0, 5, 200), (np.arange(10) + 0.5) / 10
    left.plot(x, stats.expon.cdf(x), color=COLORS["integrand"])
    left.hlines(u, 0, stats.expon.ppf(u), color=COLORS["crude"], linewidth=0.8)
    left.vlines(stats.expon.ppf(u), 0, u, color=COLORS["crude"], linewidth=0.8)
    left.plot(stats.expon.ppf(u), 0 * u, "v", color=COLORS["crude"], clip_on=False)
    left.set(xlim=(0, 5), ylim=(0, 1.02), xlabel="x", ylabel="u = F(x)")
    left.set_title("Even in u, crowded where F is steep")
    right.hist(draws, np.arange(0, draws.max() + 0.2, 0.2), density=True, color=COLORS["crude"])
    right.plot(x, stats.expon.pdf(x), color=COLORS["integrand"], label="exponential density")
    right.set(xlim=(0, 5), xlabel="x", ylabel="density", title=f"{len(draws):,} draws")
    right.legend()
    return fig


def anatomy(call: Call) -> Figure:
    """Show the three steps from a uniform to a discounted payoff."""
    fig, (first, second, third) = figure(3, height=2.9)
    curve(first, call.stock, label=None)
    first.axhline(call.strike, color=COLORS["crude"], linestyle=":", label="strike")
    first.set(ylabel="stock at maturity", title="Uniform to stock")
    first.legend(loc="upper left")
    stock = call.spot * np.linspace(0.7, 1.4, 141)
    second.plot(stock, np.maximum(stock - call.strike, 0), color=COLORS["integrand"])
    second.set(xlabel="stock at maturity", ylabel="payoff", title="Stock to payoff")
    u = np.linspace(1e-4, 1 - 1e-4, 400)
    third.fill_between(u, call(u), color=COLORS["crude"], alpha=0.35, label="area = price")
    curve(third, call)
    third.set(ylabel="discounted payoff", title="Both steps, discounted")
    third.legend(loc="upper left")
    return fig
