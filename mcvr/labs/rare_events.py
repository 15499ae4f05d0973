"""Labs for lesson 10."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from mcvr import plots
from mcvr.inputs import Array
from mcvr.labs import Choice, Slider, lab
from mcvr.plots import COLORS
from mcvr.problems.tails import ExponentialMean, NormalTail

THRESHOLDS = np.arange(1, 12.25, 0.25)
PROPOSALS = {"shifted normal": "-", "shifted exponential": "-."}


def _deviation(proposal: str, b: float, tuning: float) -> float:
    tail = NormalTail(b)
    exact = tail.shifted_deviation if proposal == "shifted normal" else tail.exponential_deviation
    return exact(tuning * b)


@cache
def _log_deviations(proposal: str, tuning: float) -> Array:
    return np.log10([_deviation(proposal, b, tuning) for b in THRESHOLDS])


@lab(
    "What each draw contributes to a normal tail, beside the relative deviation at each threshold.",
    panels=2,
    b=Slider.between("threshold, b", 1, 12, 0.5, start=3),
    proposal=Choice("proposal", list(PROPOSALS)),
    tuning=Slider.between("shift or rate ÷ b", 0.5, 1.5, 0.05, start=1),
)
def over_the_threshold(
    left: Axes, right: Axes, *, rng: np.random.Generator, b: float, proposal: str, tuning: float
) -> str:
    """Show which draws carry an estimate of P(Z > b), under two proposals."""
    a, n = tuning * b, 400
    if proposal == "shifted normal":
        x = a + rng.standard_normal(n)
        values = np.where(x > b, np.exp(a * a / 2 - a * x), 0)
    else:
        x = b - np.log1p(-rng.random(n)) / a
        values = np.exp(a * (x - b) - x * x / 2) / (a * np.sqrt(2 * np.pi))
    values = values / NormalTail(b).exact
    # Draws beyond the frame are pinned to its edge, so that none goes missing.
    shown = (x - b).clip(-2.95, 2.95), np.sqrt(values).clip(max=6.4)
    left.plot(*shown, ".", color=COLORS["importance"], alpha=0.6)
    plots.mark_exact(left, 1, "ideal")
    left.set(xlim=(-3, 3), ylim=(-0.2, 6.5), xlabel="draw − b", ylabel="its value ÷ θ")
    left.set_xticks([-2, 0, 2])
    left.set_yticks([0, 1, 3, 5], ["0", "1", "9", "25"])
    left.legend(loc="upper right")

    crude = _log_deviations("shifted normal", 0)
    right.plot(THRESHOLDS, crude, ":", color=COLORS["crude"], label="crude")
    for name, line in PROPOSALS.items():
        curve = _log_deviations(name, tuning)
        right.plot(THRESHOLDS, curve, line, color=COLORS["importance"], label=name[8:])
    deviation = _deviation(proposal, b, tuning)
    right.plot(b, min(np.log10(deviation), 3), "o", color=COLORS["exact"], clip_on=False)
    right.set(xlim=(0.5, 12.5), ylim=(-3, 3), xlabel="threshold, b", ylabel="relative deviation")
    right.set_xticks([3, 6, 9, 12])
    right.set_yticks([-2, 0, 2], ["0.01", "1", "100"])
    right.legend(loc="lower left", ncols=3, columnspacing=0.8, handlelength=1.6, handletextpad=0.4)
    return (
        f"{np.sum(x > b)} hits in {n}    estimate ÷ exact {values.mean():.3f}"
        f"    draws needed for 1%: {_count(1e4 * deviation**2)}"
    )


def _count(draws: float) -> str:
    return f"{float(f'{draws:.2g}'):,.0f}" if draws < 1e9 else f"{draws:.0e}"


@lab(
    "Tilted random walks aiming at a threshold, beside the true and the reported error by tilt.",
    panels=2,
    tilt=Slider.between("tilt, λ", 0, 0.8, 0.02, start=0.36),
    m=Slider("terms, m", [5, 10, 20, 50, 100], 100),
    b=Slider.between("threshold, b", 1.25, 3, 0.25, start=2),
)
def aim_the_walk(
    left: Axes, right: Axes, *, rng: np.random.Generator, tilt: float, m: int, b: float
) -> str:
    """Estimate the chance that a mean of exponentials exceeds b, at any tilt."""
    event, n = ExponentialMean(m, b), 2000
    steps = -np.log1p(-rng.random((m, n))) / (1 - tilt)
    totals = steps.sum(axis=0)
    walks = np.vstack([np.zeros(16), steps[:, :16].cumsum(axis=0)]) / m
    shares = np.arange(m + 1) / m
    lines = [np.column_stack([shares, walk]) for walk in walks.T]
    colors = [COLORS["importance" if end > b else "crude"] for end in walks[-1]]
    left.add_collection(LineCollection(lines, colors=colors, linewidths=0.8))
    plots.mark_exact(left, b, "threshold")
    left.set(xlim=(0, 1), ylim=(0, 6), xlabel="share of the terms added", ylabel="sum so far ÷ m")
    left.set(xticks=[0, 0.5, 1], yticks=[0, 2, 4, 6])
    left.legend(loc="upper left")

    tilts = np.linspace(0, 0.8, 81)
    truth = np.log10(event.twisted_deviation(tilts))
    right.plot(tilts, truth, color=COLORS["importance"], label="true")
    right.axvline(tilt, ymax=0.78, color=COLORS["crude"], linewidth=0.8)
    values = (totals > m * b) * np.exp(-m * np.log1p(-tilt) - tilt * totals) / event.exact
    hits = np.count_nonzero(values)
    results = f"no hits in {n:,} draws: the estimate is 0 ± 0"
    if hits:
        claimed = np.log10(values.std(ddof=1) / values.mean())
        right.plot(tilt, claimed, "o", color=COLORS["exact"], label="as this run sees it")
        error = values.std(ddof=1) / np.sqrt(n)
        results = f"hits: {hits:,} of {n:,}    estimate ÷ exact = {values.mean():.3g} ± {error:.2g}"
    right.set(xlim=(-0.01, 0.81), ylim=(-0.3, 10), xlabel="tilt, λ", ylabel="relative deviation")
    right.set_yticks([0, 2, 4, 6, 8], ["1", "100", "10⁴", "10⁶", "10⁸"])
    right.legend(loc="upper center")
    return results
