"""Labs for the appendix on random variates."""

import numpy as np
from matplotlib.axes import Axes

from mcvr import plots
from mcvr.labs import Slider, lab

MODULUS = 2003  # a prime, and small enough for a whole period to be drawn
PROPOSALS = 1500


@lab(
    "Successive pairs from a small congruential generator, and the normal pairs made from them.",
    panels=2,
    multiplier=Slider("multiplier, a", [2, 5, 15, 29, 45, 72, 122, 402, 668, 765, 1234, 1500], 5),
    n=Slider("pairs", [25, 50, 100, 200, 500, 1000], 500),
)
def lattice(left: Axes, right: Axes, *, rng: np.random.Generator, multiplier: int, n: int) -> str:
    """Show the lines on which a generator's pairs fall, before and after Box-Muller."""
    seed = int(rng.integers(1, MODULUS))
    states = np.array([seed * pow(multiplier, i, MODULUS) % MODULUS for i in range(MODULUS)])
    first, second = states[: 2 * n].reshape(n, 2).T / MODULUS
    radius, angle = np.sqrt(-2 * np.log(first)), 2 * np.pi * second
    color = plots.COLORS["crude"]
    left.plot(first, second, ".", color=color, markersize=4)
    left.set(xlim=(0, 1), ylim=(0, 1), xlabel="one uniform", ylabel="the next")
    right.plot(radius * np.cos(angle), radius * np.sin(angle), ".", color=color, markersize=4)
    right.set(xlim=(-5.4, 5.4), ylim=(-4, 4), xlabel="first normal", ylabel="second normal")
    left.set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
    right.set(xticks=[-3, 0, 3], yticks=[-3, 0, 3])
    period = len(np.unique(states))
    return f"period {period:,}    distinct pairs drawn: {len(np.unique(first)):,} of {n:,}"


@lab(
    "Darts under a Laplace envelope, kept if they fall under the normal density, and the result.",
    panels=2,
    scale=Slider.between("proposal's scale", 0.5, 2.5, 0.1, start=1),
    height=Slider.between("multiple, M", 0.5, 3, 0.05, start=2),
)
def envelope(
    left: Axes, right: Axes, *, rng: np.random.Generator, scale: float, height: float
) -> str:
    """Draw normals by rejection, under an envelope that may be too low."""
    x = rng.laplace(0, scale, PROPOSALS)
    grid = np.linspace(-8, 8, 801)
    roof, roofs = (height * np.exp(-np.abs(t) / scale) / (2 * scale) for t in (grid, x))
    bell, bells = (np.exp(-(t**2) / 2) / np.sqrt(2 * np.pi) for t in (grid, x))
    y = roofs * rng.random(PROPOSALS)
    kept = y <= bells
    grey, blue, black = plots.COLORS["crude"], plots.COLORS["control"], plots.COLORS["exact"]
    left.plot(x[~kept], y[~kept], ".", color=grey, markersize=2, alpha=0.6)
    left.plot(x[kept], y[kept], ".", color=blue, markersize=2.5)
    left.plot(grid, roof, color=grey, label="M q")
    left.plot(grid, bell, "--", color=black, linewidth=1.2, label="p")
    left.set(xlim=(-4, 4), ylim=(0, 1.1), xlabel="x", ylabel="height of dart")
    left.legend(loc="upper right")

    delivered = np.minimum(roof, bell)
    delivered /= delivered.sum() * (grid[1] - grid[0])
    counts, edges = np.histogram(x[kept], np.linspace(-4, 4, 25))
    density = counts / (kept.sum() * (edges[1] - edges[0]))
    right.stairs(density, edges, fill=True, color=blue, alpha=0.3, label="kept")
    right.plot(grid, delivered, color=blue, label="their density")
    right.plot(grid, bell, "--", color=black, linewidth=1.2, label="p")
    right.set(xlim=(-4, 4), ylim=(0, 0.85), xlabel="x", ylabel="density")
    right.legend(loc="upper right")
    for ax in (left, right):
        ax.set(xticks=[-3, 0, 3], yticks=[0, 0.4, 0.8])
    least = scale * np.sqrt(2 / np.pi) * np.exp(0.5 / scale**2)
    verdict = "the draws are exactly normal" if height >= least else "too low: not normal"
    return f"kept {kept.mean():.0%}    least valid M {least:.3f}    {verdict}"
