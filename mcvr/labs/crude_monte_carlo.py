"""Labs for lesson 01."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import stdtrit

from mcvr import plots
from mcvr.labs import Choice, Slider, lab
from mcvr.plots.crude_monte_carlo import draw_rectangles
from mcvr.problems import Call

MOST_POINTS = 500


@lab(
    "Rectangles under the call's integrand, beside the running estimate and its expected range.",
    panels=2,
    n=Slider("points, n", [2, 3, 5, 8, 12, 20, 30, 50, 80, 125, 200, 320, MOST_POINTS], 20),
    placing=Choice("placed", ["at random", "at midpoints"]),
)
def rectangles(left: Axes, right: Axes, *, rng: np.random.Generator, n: int, placing: str) -> str:
    """Show an estimate as an area, and how it settles as points are added."""
    call, sizes = Call(), np.arange(1, MOST_POINTS + 1)
    if placing == "at random":
        u, color = rng.random(n), plots.COLORS["crude"]
        history = np.cumsum(call(u)) / sizes[:n]
    else:
        u, color = (np.arange(n) + 0.5) / n, plots.COLORS["stratified"]
        history = np.array([call((np.arange(k) + 0.5) / k).mean() for k in sizes[:n]])
    draw_rectangles(left, call, u, color)
    left.set(ylim=(-0.15, 3.5))

    reach = 2 * np.sqrt(call.variance / sizes)
    band: Any = {"color": plots.COLORS["crude"], "alpha": 0.18, "linewidth": 0}
    right.fill_between(sizes, call.exact - reach, call.exact + reach, label="± 2 s.e.", **band)
    right.plot(sizes[:n], history, color=color)
    right.plot(n, history[-1], "o", color=color)
    plots.mark_exact(right, call.exact)
    right.set(xlim=(0, MOST_POINTS + 10), ylim=(0, 1), xlabel="points so far", ylabel="estimate")
    right.legend(loc="upper right")
    return f"estimate {history[-1]:.4f}    error {history[-1] - call.exact:+.4f}"


@lab(
    "A hundred confidence intervals for the price of a call, with those that miss it crossed.",
    n=Slider("draws in each run", [10, 20, 50, 100, 200, 500, 1000, 2000], 200),
    strike=Slider.between("strike, K", 8, 13, 0.5, start=10),
    level=Slider("confidence, %", [50, 80, 90, 95, 99], 95),
)
def hundred_intervals(
    ax: Axes, *, rng: np.random.Generator, n: int, strike: float, level: int
) -> str:
    """Repeat a whole simulation a hundred times, and count the intervals that cover."""
    call = Call(strike=strike)
    payoffs = call(rng.random((n, 100)))
    reaches = stdtrit(n - 1, 0.5 + level / 200) * payoffs.std(axis=0, ddof=1) / np.sqrt(n)
    # Dividing by the price lets one pair of axes serve every strike.
    covered = plots.intervals(ax, payoffs.mean(axis=0) / call.exact, reaches / call.exact, 1)
    ax.set(ylim=(-0.25, 2.5), ylabel="estimate ÷ exact price")
    # At a high strike the intervals fill the axes, so the legend goes above them.
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)
    paying = n * (1 - call.threshold)
    return f"{covered} of 100 intervals cover    paying draws expected in a run: {paying:,.1f}"
