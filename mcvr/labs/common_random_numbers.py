"""Labs for lesson 07."""

from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.axes import Axes

from mcvr import plots
from mcvr.inputs import Array
from mcvr.labs import Choice, Slider, lab
from mcvr.plots.common_random_numbers import two_days
from mcvr.problems import Call
from mcvr.problems.single_server import Queue

CALL = Call()
LINKS = Slider.between("link between shocks", -1, 1, 0.1, start=0)
# What each rival pays, given the stock at maturity.
RIVALS: dict[str, Callable[[Array], Array]] = {
    "call with strike 10.5": lambda stock: np.maximum(stock - 10.5, 0),
    "put": lambda stock: np.maximum(10 - stock, 0),
    "call plus put": lambda stock: np.abs(stock - 10),
}
DAYS = 40


def payoffs(rival: str, link: float, z: Array, other: Array) -> tuple[Array, Array]:
    """Return the call's and its rival's payoffs, from normal shocks with correlation `link`."""
    shocks = z, link * z + np.sqrt(1 - link**2) * other
    first, second = (CALL.spot * np.exp(CALL.log_mean + CALL.log_deviation * s) for s in shocks)
    return CALL.discount * np.maximum(first - CALL.strike, 0), CALL.discount * RIVALS[rival](second)


@cache
def difference_variances(rival: str) -> list[float]:
    """Return the variance of the difference at each of `LINKS`, by quadrature on a grid."""
    z = np.linspace(-6, 6, 161)
    weights = np.exp(-(z[:, None] ** 2 + z**2) / 2)
    weights /= weights.sum()
    gaps = (np.subtract(*payoffs(rival, link, z[:, None], z)) for link in LINKS.values)
    return [float(np.sum(weights * gap**2) - np.sum(weights * gap) ** 2) for gap in gaps]


@lab(
    "Two payoffs plotted against each other, and the variance of their difference as the "
    "coupling goes from antithetic through independent to common.",
    panels=2,
    link=LINKS,
    rival=Choice("Y is a", list(RIVALS)),
)
def couplings(left: Axes, right: Axes, *, rng: np.random.Generator, link: float, rival: str) -> str:
    """Change how two payoffs are paired, leaving the distribution of each alone."""
    color = plots.COLORS["common" if link > 0 else "antithetic" if link < 0 else "crude"]
    x, y = payoffs(rival, link, *rng.standard_normal((2, 400)))
    left.plot(x, y, ".", color=color, alpha=0.5)
    left.set(xlim=(-0.1, 3.5), ylim=(-0.1, 3.5), xlabel="X, the call", ylabel="Y")
    left.set(xticks=range(4), yticks=range(4))

    variances = difference_variances(rival)
    here, independent = (variances[LINKS.values.index(value)] for value in (link, 0))
    right.plot(LINKS.values, variances, color=plots.COLORS["integrand"], linewidth=1.2)
    right.plot(link, here, "o", color=color, markersize=9)
    right.set(xlim=(-1.2, 1.2), ylim=(0, 1.1), xlabel="link", ylabel="variance of X − Y")
    right.set_xticks([-1, 0, 1], ["antithetic", "independent", "common"])
    right.set_yticks([0, 0.5, 1])
    return f"variance of X − Y {here:.2f}    efficiency {independent / here:.2g}"


@lab(
    "One day's waits at two queues, beside the time that the faster server saves on each of "
    "forty days.",
    panels=2,
    service=Slider("new service time", [0.6, 0.65, 0.7, 0.73, 0.76, 0.78, 0.79], 0.76),
    numbers=Choice("random numbers", ["independent", "common, in step", "common, one stream"]),
)
def two_queues(
    left: Axes, right: Axes, *, rng: np.random.Generator, service: float, numbers: str
) -> str:
    """Compare two servers on different days, on the same days, and on days that drift apart."""
    old, new = Queue(), Queue(service)
    # Streams are longer than a day needs, for arrivals go on until the last service starts.
    u, other = rng.random((2, DAYS, 2 * old.dim))
    if numbers == "common, one stream":
        before, after = (
            np.array([_on_one_stream(queue, day) for day in u]) for queue in (old, new)
        )
    else:
        before = old.waits(u[:, : old.dim])
        after = new.waits((other if numbers == "independent" else u)[:, : new.dim])
    two_days(left, before[0], after[0])
    left.set(ylim=(0, 20), xticks=[0, 50, 100], yticks=[0, 10, 20], title="Day 1")

    savings, exact = (before - after).mean(axis=1), old.exact - new.exact
    color = plots.COLORS["crude" if numbers == "independent" else "common"]
    days = np.arange(1, DAYS + 1)
    right.vlines(days, 0, savings, color=color, linewidth=2.5)
    plots.mark_exact(right, exact)
    right.set(xlim=(0, DAYS + 1), ylim=(-8, 10), xlabel="day", ylabel="minutes saved per customer")
    right.set(xticks=[1, 20, DAYS], yticks=[-5, 0, 5])
    right.legend(loc="lower right")
    stderr = savings.std(ddof=1) / np.sqrt(DAYS)
    return (
        f"saving {savings.mean():.2f} ± {stderr:.2f}    exact {exact:.2f}    "
        f"new server looks worse on {np.sum(savings < -1e-9)} of {DAYS} days"
    )


def _on_one_stream(queue: Queue, u: Array) -> list[float]:
    stream = iter((-np.log1p(-u[1:])).tolist())
    return queue.waits_by_events(float(queue.first_wait(u[0])), stream, stream)
