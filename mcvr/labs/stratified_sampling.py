"""Labs for lesson 03."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mcvr import plots
from mcvr.inputs import Array
from mcvr.labs import Choice, Slider, Switch, lab
from mcvr.plots.stratified_sampling import STRATA, draw_strata
from mcvr.problems import Call
from mcvr.problems.strata import stratum_moments

CALL = Call()
THREE_STRATA = np.array([0, 0.6, 0.85, 1])
POINTS_SHOWN = 60


def _variance_parts(spreads: Array, shares: Array) -> Array:
    """Return what each stratum adds to the variance per evaluation, given width × deviation."""
    # A flat stratum adds nothing, even if it is given no draws.
    return np.divide(spreads**2, shares, out=np.zeros_like(shares), where=spreads > 0)


def _points(edges: Array, counts: Array, rng: np.random.Generator) -> Array:
    # Each stratum has its own row of uniforms, so its points stay put when another's count changes.
    rows = rng.random((len(counts), 100))
    strata = zip(edges[:-1], np.diff(edges), rows, counts.astype(int), strict=True)
    return np.concatenate([low + width * row[:count] for low, width, row, count in strata])


@lab(
    "The call cut into three strata, beside each stratum's share of the draws and of the variance.",
    panels=2,
    low=Slider("draws below 0.6", range(5, 101, 5), 60),
    middle=Slider("draws in between", range(5, 101, 5), 25),
    high=Slider("draws above 0.85", range(5, 101, 5), 15),
    reveal=Switch("show the best shares"),
)
def allocation(
    left: Axes,
    right: Axes,
    *,
    rng: np.random.Generator,
    low: int,
    middle: int,
    high: int,
    reveal: bool,
) -> str:
    """Share out the draws by hand, against the optimal allocation."""
    counts = np.array([low, middle, high])
    draw_strata(left, CALL, THREE_STRATA, _points(THREE_STRATA, counts, rng))

    spreads = np.diff(THREE_STRATA) * stratum_moments(CALL, THREE_STRATA)[1]
    shares, x = counts / counts.sum(), np.arange(3)
    parts = _variance_parts(spreads, shares)
    hatched: Any = {"fill": False, "hatch": "//", "edgecolor": plots.COLORS["wrong"]}
    right.bar(x - 0.2, 100 * shares, 0.36, color=STRATA, label="draws")
    right.bar(x + 0.2, 100 * parts / parts.sum(), 0.36, label="variance", **hatched)
    if reveal:
        best = 100 * spreads / spreads.sum()
        right.plot(x - 0.2, best, "D", color=plots.COLORS["exact"], label="best")
    right.set_xticks(x, ["low", "middle", "high"])
    right.set(xlim=(-0.6, 2.6), ylim=(0, 118), yticks=[0, 50, 100])
    right.set(xlabel="stratum", ylabel="share, %")
    right.legend(loc="upper center", ncols=3, columnspacing=1, borderaxespad=0)
    best_score = CALL.variance / spreads.sum() ** 2
    return f"your efficiency {CALL.variance / parts.sum():.2f}    to match: {best_score:.2f}"


@lab(
    "The call cut at three movable edges, beside the share of the variance in each stratum.",
    panels=2,
    first=Slider.between("first edge", 0.01, 0.99, 0.01, start=0.25),
    second=Slider.between("second edge", 0.01, 0.99, 0.01, start=0.5),
    third=Slider.between("third edge", 0.01, 0.99, 0.01, start=0.75),
    rule=Choice("allocation", ["proportional", "optimal", "equal counts"]),
)
def edges(
    left: Axes,
    right: Axes,
    *,
    rng: np.random.Generator,
    first: float,
    second: float,
    third: float,
    rule: str,
) -> str:
    """Move the edges of four strata. Edges may cross, and those that meet count once."""
    cuts = np.unique([0, first, second, third, 1])
    widths = np.diff(cuts)
    spreads = widths * stratum_moments(CALL, cuts)[1]
    claims = {"proportional": widths, "equal counts": np.ones_like(widths), "optimal": spreads}
    shares = claims[rule] / claims[rule].sum()
    draw_strata(left, CALL, cuts, _points(cuts, np.ceil(POINTS_SHOWN * shares), rng))

    parts = _variance_parts(spreads, shares)
    heights = 100 * parts / parts.sum()
    right.bar(cuts[:-1], heights, widths, align="edge", color=STRATA, edgecolor="white")
    right.set(xlim=(0, 1), ylim=(0, 102), yticks=[0, 50, 100])
    right.set(xlabel="u", ylabel="share of the variance, %")
    return f"{len(widths)} strata, {rule}    efficiency {CALL.variance / parts.sum():.2f}"
