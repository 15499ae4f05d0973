"""The lab for lesson 00."""

import numpy as np
from matplotlib.axes import Axes

from mcvr import plots
from mcvr.inputs import Array
from mcvr.labs import Choice, Slider, lab

RUNS = 200
PLACINGS = {"in mirrored pairs": "antithetic", "one in each slice": "stratified"}


def four_quarter_circles(u: Array) -> Array:
    """Return four times the height of the unit circle, so that the integral is π."""
    return 4 * np.sqrt(1 - u * u)


@lab(
    "One set of points under a quarter circle, and the estimates of pi from 200 such sets.",
    panels=2,
    n=Slider("points, n", [4, 10, 20, 40, 100, 200, 400, 1000], 10),
    placing=Choice("coloured points", list(PLACINGS)),
)
def race(left: Axes, right: Axes, *, rng: np.random.Generator, n: int, placing: str) -> str:
    """Race independent points against better placed ones, at equal cost."""
    method = PLACINGS[placing]
    independent, v = rng.random((2, RUNS, n))
    if method == "antithetic":
        placed = np.hstack([v[:, : n // 2], 1 - v[:, : n // 2]])
    else:
        placed = (np.arange(n) + v) / n

    plots.curve(left, four_quarter_circles, label=None)
    errors = []
    entrants = [(independent, "crude", "o", "independent"), (placed, method, "^", placing)]
    for row, (u, name, marker, label) in enumerate(entrants):
        color, estimates = plots.COLORS[name], four_quarter_circles(u).mean(axis=1)
        left.plot(u[0], np.full(n, 0.7 - 0.4 * row), marker, color=color, markersize=4)
        right.plot(estimates, marker, color=color, markersize=3, label=label)
        errors.append(np.sqrt(np.mean((estimates - np.pi) ** 2)))
    left.set(ylim=(0, 4.2), ylabel="height", title="The points of one run")
    plots.mark_exact(right, np.pi, "π")
    right.set(xlim=(0, RUNS), ylim=(2, 4.3), xlabel="run", ylabel="estimate", title="200 runs")
    right.legend(
        loc="upper center", ncols=3, columnspacing=0.6, handletextpad=0.2, handlelength=1.4
    )
    worth = float(f"{(errors[0] / errors[1]) ** 2:.2g}")
    return (
        f"typical error {errors[0]:.2g} against {errors[1]:.2g}: worth {worth:,.10g} times the work"
    )
