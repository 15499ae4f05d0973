"""Labs for lesson 02."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes
from scipy.special import expit

from mcvr import plots
from mcvr.inputs import Array
from mcvr.labs import Choice, Slider, lab
from mcvr.plots.antithetic_variates import PAIR, draw_mirror
from mcvr.problems import Call
from mcvr.problems.pairs import pair_correlation

SHAPES = {
    "hump": lambda u, position: np.exp(-(((u - position) / 0.25) ** 2)),
    "hockey stick": lambda u, position: np.maximum(u - position, 0) / (1 - position),
    "soft step": lambda u, position: expit((u - position) / 0.08),
}
MIDPOINTS = (np.arange(2000) + 0.5) / 2000
STRIKES = np.linspace(7, 12, 51)


@lab(
    "An integrand with its mirror image and their average, beside a scatter of the pairs.",
    panels=2,
    shape=Choice("shape", list(SHAPES)),
    position=Slider.between("position", 0.1, 0.9, 0.02, start=0.84),
)
def mirror(
    left: Axes, right: Axes, *, rng: np.random.Generator, shape: str, position: float
) -> str:
    """Slide a feature along the interval, and see what the mirror makes of it."""

    def f(u: Array) -> Array:
        return np.asarray(SHAPES[shape](u, position))

    draw_mirror(left, f)
    left.set(ylim=(-0.05, 1.25), yticks=[0, 0.5, 1])
    left.legend(loc="upper center", ncols=3, columnspacing=0.8, handlelength=1.4, borderaxespad=0)

    u = rng.random(80)
    right.plot(f(u), f(1 - u), "o", color=PAIR, markersize=4, alpha=0.7)
    right.set(xlim=(-0.05, 1.05), ylim=(-0.05, 1.05), xlabel="f(u)", ylabel="f(1 − u)")
    right.set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])

    correlation = np.corrcoef(f(MIDPOINTS), f(1 - MIDPOINTS))[0, 1]
    score = f"efficiency {1 / (1 + correlation):.2f}" if correlation > -1 + 1e-9 else "no variance"
    return f"correlation {correlation:+.3f}    {score}"


@cache
def _efficiencies(volatility: float) -> Array:
    calls = [Call(strike=strike, volatility=volatility) for strike in STRIKES]
    return 1 / (1 + np.array([pair_correlation(call) for call in calls]))


@lab(
    "The errors of many crude and antithetic runs, beside the efficiency of pairs at each strike.",
    panels=2,
    strike=Slider.between("strike, K", 7, 12, 0.25, start=10),
    volatility=Slider.between("volatility, σ", 0.15, 0.8, 0.05, start=0.2),
)
def strikes(
    left: Axes, right: Axes, *, rng: np.random.Generator, strike: float, volatility: float
) -> str:
    """Race the two methods on calls that pay nearly always, or hardly ever."""
    call, runs, budget = Call(strike=strike, volatility=volatility), 100, 400
    u = rng.random((runs, budget))
    payoffs, half = call(u), budget // 2
    estimates = {
        "crude": payoffs.mean(axis=1),
        "antithetic": (payoffs[:, :half] + call(1 - u[:, :half])).mean(axis=1) / 2,
    }
    for column, (method, values) in enumerate(estimates.items()):
        errors = (values - call.exact) / np.sqrt(call.variance / budget)
        left.plot(column + np.linspace(-0.3, 0.3, runs), errors, ".", color=plots.COLORS[method])
    plots.mark_exact(left, 0)
    left.set_xticks([0, 1], list(estimates))
    left.set(xlim=(-0.5, 1.5), ylim=(-4, 4), ylabel="error ÷ crude s.e.")
    left.set_xlabel(f"{runs} runs of {budget} evaluations each")

    efficiency = 1 / (1 + pair_correlation(call))
    right.plot(STRIKES, np.log10(_efficiencies(volatility)), color=PAIR)
    right.plot(strike, np.log10(efficiency), "o", color=plots.COLORS["exact"])
    right.set_yticks(np.log10([1, 3, 10, 30, 100]), ["1", "3", "10", "30", "100"])
    right.set(xlim=(6.8, 12.2), ylim=(-0.1, 2.4), xlabel="strike", ylabel="efficiency")
    return f"chance that the call pays {1 - call.threshold:.1%}    efficiency {efficiency:.2f}"
