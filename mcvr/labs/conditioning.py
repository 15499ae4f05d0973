"""Labs for lesson 08."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes

from mcvr import plots
from mcvr.labs import Choice, Slider, Switch, lab
from mcvr.plots.conditioning import dartboard
from mcvr.problems import Call
from mcvr.problems.variance_gamma import VarianceGammaCall

AREA, COLUMNS = 1 / 12, 60
# Each envelope's heights at x = 0 and x = 1, and the variance of the conditional mean under it.
ENVELOPES = {
    "triangle": ((0, 1 / 2), 1 / 288),
    "low box": ((1 / 8, 1 / 8), 1 / 720),
    "tall box": ((1 / 2, 1 / 2), 1 / 720),
}
SPREADS = [0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.63, 0.8, 1, 1.25, 1.5]
MEAN_VARIANCE = 0.01


@lab(
    "Darts thrown in columns at a curve, and each column's average score closing in on its "
    "conditional mean.",
    panels=2,
    darts=Slider("darts at each x", [1, 2, 4, 8, 16, 32, 64, 128, 256], 1),
    envelope=Choice("envelope", list(ENVELOPES)),
    exactly=Switch("use the exact mean given x"),
)
def collapsing_darts(
    left: Axes, right: Axes, *, rng: np.random.Generator, darts: int, envelope: str, exactly: bool
) -> str:
    """Average away the luck of the darts' heights, and see the luck of x remain."""
    (start, end), between = ENVELOPES[envelope]
    board, u = (start + end) / 2, rng.random(COLUMNS)
    x = u if start == end else np.sqrt(u)
    roof, curve = start + (end - start) * x, x * (1 - x) / 2
    y = roof * rng.random((darts, COLUMNS))
    shown = y[:16]
    dartboard(left, np.tile(x, len(shown)), shown.ravel(), np.array([start, end]))
    left.set(title="The first 16 at each x" if darts > len(shown) else "The darts")

    means = board * curve / roof
    scores = means if exactly else board * (y <= curve).mean(axis=0)
    order = np.argsort(x)
    right.vlines(x, means, scores, color=plots.COLORS["crude"], linewidth=0.6)
    right.plot(x, scores, "o", color=plots.COLORS["conditioning"], markersize=4)
    right.plot(x[order], means[order], color="black", linewidth=1, label="mean given x")
    plots.mark_exact(right, AREA, "area")
    right.set(xlim=(0, 1), ylim=(-0.02, 0.6), xlabel="x", ylabel="average score at this x")
    right.legend(loc="upper left", ncols=2)
    for ax in (left, right):
        ax.set(xticks=[0, 0.5, 1], yticks=[0, 0.25, 0.5])
    within = 0 if exactly else (AREA * (board - AREA) - between) / darts
    return f"variance {between + within:.5f}  =  {between:.5f} from x  +  {within:.5f} from heights"


@cache
def _model(spread: float, strike: float) -> VarianceGammaCall:
    return VarianceGammaCall(Call(strike=strike), spread**-2, MEAN_VARIANCE * spread**2)


@cache
def efficiencies(strike: float) -> list[float]:
    """Return the exact efficiency of conditioning on the variance, at each of `SPREADS`."""
    models = (_model(spread, strike) for spread in SPREADS)
    return [model.variance / model.conditioned_variance for model in models]


@lab(
    "Payoffs and their conditional means against the total variance, beside the efficiency of "
    "conditioning against that variance's spread.",
    panels=2,
    spread=Slider("relative spread", SPREADS, 0.63),
    strike=Slider("strike, K", [9, 10, 11, 12], 10),
)
def spread_of_the_variance(
    left: Axes, right: Axes, *, rng: np.random.Generator, spread: float, strike: float
) -> str:
    """Move variance between the part that is integrated out and the part that is kept."""
    model, u, color = _model(spread, strike), rng.random((400, 2)), plots.COLORS["conditioning"]
    v = model.total_variance(u[:, 0])
    left.plot(v, model(u), "x", color=plots.COLORS["crude"], markersize=3, label="payoff")
    left.plot(v, model.price_given(v), ".", color=color, label="mean given v")
    left.set(xlim=(-0.001, 0.05), ylim=(-0.1, 6), xlabel="total variance, v", ylabel="value")
    left.set(xticks=[0, 0.02, 0.04], yticks=[0, 2, 4, 6])
    left.legend(loc="upper left", ncols=2, frameon=True)

    gains = efficiencies(strike)
    gain = gains[SPREADS.index(spread)]
    right.plot(SPREADS, np.log10(gains), color=plots.COLORS["integrand"], linewidth=1.2)
    right.plot(spread, np.log10(gain), "o", color=color, markersize=9)
    right.set(xlim=(0, 1.6), ylim=(0, 4), xlabel="relative spread of v", ylabel="efficiency")
    right.set_xticks([0, 0.5, 1, 1.5])
    right.set_yticks(range(5), ["1", "10", "100", "1,000", "10,000"])
    return (
        f"price {model.exact:.4f}    variance {model.variance:.3g}, "
        f"conditioned {model.conditioned_variance:.2g}    efficiency {gain:,.0f}"
    )
