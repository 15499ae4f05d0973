"""Drawings for lesson 07."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcvr.inputs import Array
from mcvr.plots.figures import figure
from mcvr.plots.style import COLORS


def tables(joints: Mapping[str, Array], values: Array) -> Figure:
    """Draw joint distributions of X (rows of each array) and Y as discs of probability."""
    fig, axes = figure(len(joints), height=3, sharey=True)
    x, y = np.meshgrid(values, values, indexing="ij")
    for ax, (title, joint) in zip(axes, joints.items(), strict=True):
        held = joint > 1e-12
        ax.scatter(x[held], y[held], 2600 * joint[held], COLORS["common"], alpha=0.35, linewidth=0)
        for a, b, mass in zip(x[held], y[held], joint[held], strict=True):
            ax.text(a, b, f"{mass:.1f}", ha="center", va="center")
        for line in (ax.axvline, ax.axhline):
            line(0.5, color=COLORS["crude"], linestyle=":", linewidth=1)
        limits = (values[0] - 0.17, values[-1] + 0.17)
        ax.set(title=title, xlabel="X", xticks=values, yticks=values, xlim=limits, ylim=limits)
    axes[0].set(ylabel="Y")
    return fig


def step_errors(ax: Axes, steps: Array, errors: Array, title: str) -> None:
    """Draw the error against the step. The columns are independent, common, and the bias alone."""
    independent, common, bias = errors.T
    ax.loglog(steps, independent, "s-", color=COLORS["crude"], markersize=4, label="independent")
    ax.loglog(steps, common, "o-", color=COLORS["common"], markersize=4, label="common")
    ax.loglog(steps, bias, ":", color=COLORS["wrong"], label="bias alone")
    ax.set(title=title, xlabel="step, h", ylabel="root mean squared error", ylim=(0.003, 100))
    ax.legend(loc="upper right")


def two_days(ax: Axes, old: Sequence[float] | Array, new: Sequence[float] | Array) -> None:
    """Draw each customer's wait under the old server and under the new one."""
    customers = np.arange(1, len(old) + 1)
    ax.plot(customers, old, color=COLORS["crude"], linewidth=1.1, label="old server")
    ax.plot(customers, new, "--", color=COLORS["common"], linewidth=1.4, label="new server")
    ax.set(xlabel="customer", ylabel="wait, minutes", xlim=(0, len(old)))
    ax.legend(loc="upper left", ncols=2)
