"""Labs for lesson 12."""

import numpy as np
from matplotlib.axes import Axes

from mcvr import plots
from mcvr.labs import Choice, Slider, lab
from mcvr.plots.paths import SCHEMES
from mcvr.problems.barrier import DownAndOutCall
from mcvr.problems.cev import CEVCall

STEPS = [1, 2, 4, 8, 16, 32, 64, 128, 256]
RATE, PATHS, RUNS, BUDGET = 0.05, 400, 20, 8192


@lab(
    "A stock's true path with its Euler and Milstein copies, and their final errors on 400 paths.",
    panels=2,
    steps=Slider("steps, m", STEPS, 4),
    volatility=Slider.between("volatility", 0.1, 0.8, 0.1, 0.5),
)
def chase_a_path(
    left: Axes, right: Axes, *, rng: np.random.Generator, steps: int, volatility: float
) -> str:
    """Follow the same Brownian paths with steps of any length."""
    t, dt = np.linspace(0, 1, STEPS[-1] + 1), 1 / steps
    w = np.pad(rng.standard_normal((PATHS, STEPS[-1])).cumsum(axis=1), [(0, 0), (1, 0)])
    w *= np.sqrt(t[1])
    true = 10 * np.exp((RATE - volatility**2 / 2) * t + volatility * w)
    left.plot(t, true[0], color=plots.COLORS["exact"], linewidth=0.8, label="true")

    stride = STEPS[-1] // steps
    dw = np.diff(w[:, ::stride])
    euler = 1 + RATE * dt + volatility * dw
    factors = {"euler": euler, "milstein": euler + volatility**2 * (dw**2 - dt) / 2}
    results = []
    for scheme, factor in factors.items():
        color, marker = SCHEMES[scheme]
        stocks = 10 * np.pad(factor, [(0, 0), (1, 0)], constant_values=1).cumprod(axis=1)
        (line,) = left.plot(t[::stride], stocks[0], color=color, lw=1, label=scheme.title())
        line.set(marker=marker, markevery=max(1, steps // 8), markersize=5)
        errors = stocks[:, -1] - true[:, -1]
        right.plot(true[:, -1].clip(0, 29.7), errors.clip(-2.95, 2.95), marker, color=color, ms=2)
        results.append(f"{scheme.title()} {np.abs(errors).mean():.2g}")
    left.set(xlim=(0, 1), ylim=(0, 25), xticks=[0, 0.5, 1], yticks=[0, 10, 20])
    left.set(xlabel="years", ylabel="stock")
    left.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0)
    right.set(xlim=(0, 30), ylim=(-3, 3), xticks=[0, 10, 20, 30], yticks=[-2, 0, 2])
    right.set(xlabel="true final price", ylabel="error in the final price")
    return "mean size of the error: " + ", ".join(results)


@lab(
    "Twenty intervals for the price of a down-and-out call, each from the same number of steps.",
    steps=Slider("steps a path, m", STEPS, 4),
    barrier=Slider("barrier, H", [9.0, 9.3, 9.5, 9.7, 9.9], 9.7),
    watched=Choice("barrier watched", ["on the grid", "by the bridge"]),
)
def spend_the_steps(
    ax: Axes, *, rng: np.random.Generator, steps: int, barrier: float, watched: str
) -> str:
    """Divide a fixed number of steps between more paths and finer ones."""
    option, paths = DownAndOutCall(CEVCall(gamma=1, steps=steps), barrier), BUDGET // steps
    f = option.on_grid if watched == "on the grid" else option
    values = f(rng.random((RUNS * paths, steps))).reshape(RUNS, paths)
    means, reaches = values.mean(axis=1), 1.96 * values.std(axis=1, ddof=1) / np.sqrt(paths)
    color = plots.COLORS["crude" if watched == "on the grid" else "conditioning"]
    covered = plots.intervals(ax, means, reaches, option.exact, color)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)
    ax.set(ylim=(0, 0.8), yticks=[0, 0.2, 0.4, 0.6, 0.8], xticks=[1, 10, 20])
    error = np.sqrt(np.mean((means - option.exact) ** 2))
    return f"{paths:,} paths a run: {covered} of {RUNS} cover, root mean square error {error:.3f}"
