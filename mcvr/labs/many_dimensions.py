"""Labs for lesson 11."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes
from scipy.stats import qmc

from mcvr import plots
from mcvr.inputs import Array
from mcvr.labs import Choice, Slider, lab
from mcvr.methods.brownian import brownian_matrix
from mcvr.plots.many_dimensions import MARKERS, NAMES
from mcvr.problems.compounding import Compounding

POINTS, RUNS, MOST_BETS, ORDERS = 256, 24, 24, 8
TIMES = np.arange(1, 33) / 32
CONSTRUCTIONS = {"by steps": "steps", "by the bridge": "bridge", "by principal components": "pca"}


@cache
def _stock_of_sets(method: str) -> Array:
    engine = qmc.Sobol if method == "sobol" else qmc.LatinHypercube
    return np.array([engine(MOST_BETS, rng=seed).random(POINTS) for seed in range(4 * RUNS)])


def point_sets(method: str, rng: np.random.Generator, dim: int) -> Array:
    """Return `RUNS` independent sets, picked from a stock: making them at each redraw is slow."""
    if method == "crude":
        return rng.random((dim, RUNS, POINTS)).transpose(1, 2, 0)
    stock = _stock_of_sets(method)
    return stock[rng.choice(len(stock), RUNS, replace=False), :, :dim]


@lab(
    "The share of variance in interactions of each order, beside the errors of three point sets.",
    panels=2,
    dim=Slider("bets, d", [2, 3, 4, 6, 8, 12, 16, MOST_BETS], 12),
    risk=Slider("risk of each, a", [0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5], 0.15),
)
def interactions(
    left: Axes, right: Axes, *, rng: np.random.Generator, dim: int, risk: float
) -> str:
    """Race the point sets as the variance moves from single coordinates into interactions."""
    wealth = Compounding(dim, risk)
    shares = np.pad(wealth.variance_by_order / wealth.variance, (0, ORDERS))
    shares = np.append(shares[: ORDERS - 1], shares[ORDERS - 1 :].sum())
    left.vlines(np.arange(1, ORDERS + 1), 0, shares, color=plots.COLORS["integrand"], linewidth=14)
    left.set_xticks(range(1, ORDERS + 1), [*map(str, range(1, ORDERS)), f"{ORDERS}+"])
    left.set(xlim=(0.4, ORDERS + 0.6), ylim=(0, 1), yticks=[0, 0.5, 1])
    left.set(xlabel="coordinates acting together", ylabel="share of the variance")

    scores = {}
    for place, (method, stream) in enumerate(zip(MARKERS, rng.spawn(3), strict=True)):
        values = wealth(point_sets(method, stream, dim).reshape(-1, dim)).reshape(RUNS, POINTS)
        errors = (values.mean(axis=1) - wealth.exact) / np.sqrt(wealth.variance / POINTS)
        x = place + np.linspace(-0.3, 0.3, RUNS)
        right.plot(x, errors.clip(-3.4, 3.4), MARKERS[method], color=plots.COLORS[method], ms=4)
        scores[method] = float(f"{1 / np.mean(errors**2):.2g}")
    plots.mark_exact(right, 0)
    right.set_xticks(range(3), list(NAMES.values()))
    right.set(xlim=(-0.5, 2.5), ylim=(-3.5, 3.5), yticks=[-2, 0, 2], ylabel="error ÷ crude s.e.")
    return (
        f"additive share {shares[0]:.1%}    measured efficiency: "
        f"Latin {scores['latin']:,.10g}, Sobol {scores['sobol']:,.10g}"
    )


@lab(
    "Brownian paths that share their first few normals, and the variance that those normals fix.",
    panels=2,
    built=Choice("paths built", list(CONSTRUCTIONS)),
    fixed=Slider("normals held fixed", [0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32], 2),
)
def pinned_paths(
    left: Axes, right: Axes, *, rng: np.random.Generator, built: str, fixed: int
) -> str:
    """Hold the first normals still and redraw the rest, to see how much freedom they have."""
    shapes, t = brownian_matrix(TIMES, CONSTRUCTIONS[built]), np.append(0, TIMES)
    z = rng.standard_normal((11, len(TIMES)))
    z[:, :fixed] = z[0, :fixed]
    z[0, fixed:] = 0  # the mean of all the paths that share those normals
    paths = np.pad(z @ shapes.T, [(0, 0), (1, 0)])
    left.plot(t, paths[1:].T, color="0.65", linewidth=0.7)
    left.plot(t, paths[0], color=plots.COLORS["control"], linewidth=2.5)
    left.set(xlim=(0, 1), ylim=(-3, 3), yticks=[-2, 0, 2], xlabel="time, t", ylabel="W")

    variances = np.append(0, np.cumsum(shapes.mean(axis=0) ** 2))
    shares = variances / variances[-1]
    right.plot(shares, color=plots.COLORS["integrand"])
    right.plot(fixed, shares[fixed], "o", color=plots.COLORS["control"], clip_on=False)
    right.set(xlim=(0, 32), ylim=(0, 1.03), xticks=[0, 8, 16, 24, 32], yticks=[0, 0.5, 1])
    right.set(xlabel="normals held fixed", ylabel="share of the average's variance")
    return f"{fixed} of 32 normals fix {shares[fixed]:.1%} of the variance of the path's average"
