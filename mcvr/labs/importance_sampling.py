"""Labs for lesson 05."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes
from scipy import integrate, special, stats

from mcvr import plots
from mcvr.inputs import Array
from mcvr.labs import Slider, Switch, lab
from mcvr.plots.importance_sampling import PROPOSAL, tail_axes, tail_curve
from mcvr.problems import Call
from mcvr.problems.claims import Claims

RUNS, DRAWS = 40, 1000
TOTAL = stats.gamma(Claims().count)


def ramp_density(x: Array, start: float, rise: float, spike: float) -> Array:
    """Return the density on (start, 1) proportional to (x - start)**rise / (1 - x)**spike."""
    area = special.beta(1 + rise, 1 - spike) * (1 - start) ** (1 + rise - spike)
    return (x - start) ** rise * (1 - x) ** -spike / area


def ramp_efficiency(start: float, rise: float, spike: float) -> float:
    """Return the efficiency on the call, by quadrature, of a ramp that covers every payoff."""
    call = Call()
    # On the normal scale the spike is tame; the points crowd at the foot, where f / q may not be.
    z = special.ndtri(call.threshold) + np.geomspace(1e-7, 7.5, 2001)
    x = special.ndtr(z)
    squares = call(x) ** 2 / ramp_density(x, start, rise, spike) * stats.norm.pdf(z)
    return call.variance / float(integrate.simpson(squares, x=z) - call.exact**2)


@lab(
    "A proposal density beside the ideal one, and the reweighted integrand that it produces.",
    panels=2,
    start=Slider("start", [0, 0.1, 0.2, 0.3, 0.4, 0.47, 0.55, 0.6, 0.65], 0.47),
    rise=Slider.between("rise", 0, 3, 0.1, start=0),
    spike=Slider.between("spike", 0, 0.6, 0.05, start=0),
)
def shape_the_proposal(
    left: Axes, right: Axes, *, rng: np.random.Generator, start: float, rise: float, spike: float
) -> str:
    """Bend the proposal towards the call's integrand, and watch their ratio flatten."""
    call, ends = Call(), (1 - np.cos(np.linspace(0.01, np.pi - 0.01, 300))) / 2
    grid, u = start + (1 - start) * ends, rng.random(30)
    density = ramp_density(grid, start, rise, spike)
    plots.curve(left, lambda x: call(x) / call.exact, "ideal, f / θ", linestyle="--", linewidth=1.2)
    left.plot(np.r_[0, start, grid], np.r_[0, 0, density], color=PROPOSAL, label="proposal, q")
    left.set(ylim=(-0.2, 8), xlabel="x", ylabel="density", xticks=[0, 0.5, 1], yticks=[0, 4, 8])
    left.legend(loc="upper left")

    x = start + (1 - start) * special.betaincinv(1 + rise, 1 - spike, u)
    x = x.clip(start + 1e-12, 1 - 1e-12)
    right.plot(special.betainc(1 + rise, 1 - spike, ends), call(grid) / density, color=PROPOSAL)
    values = call(x) / ramp_density(x, start, rise, spike)
    right.plot(u, values, "o", color=PROPOSAL, markersize=4.5, label="30 draws")
    plots.mark_exact(right, call.exact)
    right.set(xlim=(-0.02, 1.02), ylim=(-0.05, 2), xlabel="u = Q(x)", ylabel="f / q")
    right.set(xticks=[0, 0.5, 1], yticks=[0, 1, 2])
    right.legend(loc="upper center", ncols=2)

    estimate = f"estimate {values.mean():.3f} ± {values.std(ddof=1) / np.sqrt(len(u)):.3f}"
    if start > call.threshold:
        missed = integrate.quad(call, call.threshold, start)[0] / call.exact
        return f"{estimate}    biased: q never visits {missed:.1%} of the area"
    return f"{estimate}    efficiency {ramp_efficiency(start, rise, spike):,.1f}"


@cache
def _reaches(level: float, self_normalize: bool) -> tuple[Array, Array]:
    """Return proposal means, and two long-run standard errors of the quantile at each."""
    claims, means = Claims(), np.linspace(1, 5, 81)
    crude = np.sqrt(level * (1 - level) / DRAWS) / TOTAL.pdf(claims.quantile(level))
    gains = [claims.efficiency(level, mean, self_normalize=self_normalize) for mean in means]
    return means, 2 * crude / np.sqrt(gains)


@lab(
    "Estimated tails of the total claim, and the errors of forty estimates of its quantile.",
    panels=2,
    mean=Slider.between("mean claim, μ", 1, 5, 0.1, start=1),
    percent=Slider("level, %", [90, 99, 99.9, 99.99, 99.999], 99.9),
    self_normalize=Switch("self-normalise the weights"),
)
def aim_at_the_quantile(
    left: Axes,
    right: Axes,
    *,
    rng: np.random.Generator,
    mean: float,
    percent: float,
    self_normalize: bool,
) -> str:
    """Inflate the claims, and see how well the weighted tail finds a quantile."""
    claims, level = Claims(), percent / 100
    totals = mean * np.sort(rng.standard_gamma(claims.count, (RUNS, DRAWS)))[:, ::-1]
    weights = mean**claims.count * np.exp(-totals * (1 - 1 / mean))
    if self_normalize:
        weights /= weights.mean(axis=1, keepdims=True)
    # If a run's weights never add up to the tail's probability, its smallest total stands in.
    steps = (np.cumsum(weights, axis=1) / DRAWS <= (1 - level) * (1 + 1e-9)).sum(axis=1)
    errors = totals[np.arange(RUNS), steps.clip(max=DRAWS - 1)] - claims.quantile(level)

    for run in range(5):
        label = "five runs" if run == 0 else None
        tail_curve(left, totals[run], weights[run], color=PROPOSAL, linewidth=1, label=label)
    left.axhline(np.log10(1 - level), color=plots.COLORS["crude"], linestyle=":", label="1 - α")
    tail_axes(left, TOTAL)
    left.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, columnspacing=0.8)

    means, reach = _reaches(level, self_normalize)
    grey = plots.COLORS["crude"]
    right.fill_between(means, -reach, reach, color=grey, alpha=0.18, lw=0, label="± 2 s.e., theory")
    across = mean + np.linspace(-0.08, 0.08, RUNS)
    right.plot(across, errors.clip(-3.9, 3.9), ".", color=PROPOSAL, label=f"{RUNS} runs")
    plots.mark_exact(right, 0, "_exact")
    right.set(xlim=(0.85, 5.15), ylim=(-4, 4), xlabel="mean claim, μ", ylabel="error in quantile")
    right.set(xticks=[1, 2, 3, 4, 5], yticks=[-3, 0, 3])
    right.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    gain = claims.efficiency(level, mean, self_normalize=self_normalize)
    shown = f"{gain:,.0f}" if gain >= 10 else f"{gain:.2g}"
    return (
        f"quantile {claims.quantile(level):.2f}    typical error {np.sqrt(np.mean(errors**2)):.2f}"
        f"    long-run efficiency {shown}"
    )
