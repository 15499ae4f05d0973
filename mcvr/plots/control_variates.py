"""Drawings for lesson 04."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcvr.inputs import Array
from mcvr.integrand import Function
from mcvr.plots import COLORS, curve, figure, mark_exact
from mcvr.problems import Call
from mcvr.problems.call_estimators import stock_correlation
from mcvr.problems.unit_ball import DISTANCE_DENSITY, UnitBall

CONTROL, CRUDE, BLACK = COLORS["control"], COLORS["crude"], COLORS["exact"]


def difference(f: Function, g: Function, mean: float, exact: float) -> Figure:
    """Show an integrand with its control, beside the flat integrand that they leave."""
    fig, (left, right) = figure(2, sharey=True)
    curve(left, f)
    curve(left, g, "g(u)", color=CONTROL, linestyle="-.")
    left.set(ylim=(-0.15, 3.5), ylabel="height", title="The integrand and a sketch of it")
    curve(right, lambda u: f(u) - g(u) + mean, "f(u) − g(u) + mean of g", color=CONTROL)
    mark_exact(right, exact, "exact price")
    right.set(title="The same area, nearly flat")
    left.legend(loc="upper left")
    right.legend(loc="upper left")
    return fig


def coefficient_and_correlation(call: Call) -> Figure:
    """Show variance against the stock's coefficient, and efficiency against correlation."""
    fig, (left, right) = figure(2)
    rho, stock = stock_correlation(call), call.spot * np.sqrt(np.expm1(call.log_deviation**2))
    best = rho * np.sqrt(call.variance) / stock

    def variance(beta: Array | float) -> Array | float:
        return call.variance * (1 - rho**2) + (stock * (beta - best)) ** 2

    beta = np.linspace(-0.15, 1.35, 100)
    left.plot(beta, variance(beta), color=CONTROL)
    left.axhline(call.variance, color=CRUDE, linestyle=":")
    for b, name, offset in [
        (0, "crude", (5, 6)),
        (best, "best", (-10, 9)),
        (1, "the put", (8, -6)),
    ]:
        left.plot(b, variance(b), "o", color=BLACK)
        left.annotate(name, (b, variance(b)), offset, textcoords="offset points")
    left.set(ylim=(0, 0.7), xlabel="coefficient, β", ylabel="variance per evaluation")
    left.set_title("The stock as a control for the call")

    rhos = np.linspace(0, 0.992, 400)
    right.plot(rhos, 1 / (1 - rhos**2), color=CONTROL)
    for r in [0.5, 0.7, 0.9, 0.95, 0.99]:
        gain = 1 / (1 - r * r)
        right.plot(r, gain, "o", color=BLACK)
        right.annotate(
            f"{r}: {gain:.1f}", (r, gain), (-3, 5), textcoords="offset points", ha="right"
        )
    right.set(xlim=(0, 1.02), ylim=(0, 60), xlabel="correlation, ρ", ylabel="efficiency")
    right.set_title("Any control, at its best β")
    return fig


def draw_regression(ax: Axes, x: Array, y: Array, mean: float, beta: float) -> float:
    """Draw a line through the centre of a scatter. Return its height at the control's mean."""
    estimate = float(y.mean() - beta * (x.mean() - mean))
    ends = mean + np.array([-10.0, 10.0])
    ax.plot(x, y, ".", color=CRUDE, markersize=5)
    ax.plot(ends, estimate + beta * (ends - mean), color=CONTROL, linewidth=1.4)
    ax.axvline(mean, color=BLACK, linestyle=":", linewidth=1, label="known mean of g")
    ax.plot(x.mean(), y.mean(), "s", color=CRUDE, markeredgecolor=BLACK, label="crude estimate")
    ax.plot(mean, estimate, "D", color=CONTROL, markeredgecolor=BLACK, label="controlled estimate")
    return estimate


def regression(x: Array, y: Array, mean: float, beta: float, exact: float) -> Figure:
    """Show the regression estimate on the whole scatter, and close up."""
    fig, (left, right) = figure(2)
    for ax in (left, right):
        draw_regression(ax, x, y, mean, beta)
        mark_exact(ax, exact, "exact price")
        ax.set(xlabel="control g: discounted stock", ylabel="payoff f")
    left.set(xlim=(x.min() - 0.3, x.max() + 0.3), ylim=(-0.6, y.max() + 0.5))
    left.set_title(f"{len(x)} draws and their least-squares line")
    left.legend(loc="upper left", frameon=True, edgecolor="white", framealpha=1)
    reach = 1.6 * abs(x.mean() - mean) + 0.05
    right.set(xlim=(mean - reach, mean + reach), ylim=(exact - reach, exact + reach))
    right.set_title("Close up: slide along it to the known mean")
    return fig


def projection() -> Figure:
    """Show the integrand's error as an arrow, and its shadow on the plane of two controls."""
    fig, ax = figure(height=3.0)
    ax.fill([-1.2, 5.6, 7.6, 0.8], [-0.7, -0.7, 1.2, 1.2], color=CONTROL, alpha=0.1, linewidth=0)
    arrows = [
        ((0, 0), (2.2, -0.45), CRUDE),
        ((0, 0), (2.6, 0.85), CRUDE),
        ((0, 0), (4.6, 0.3), CONTROL),
        ((0, 0), (4.6, 2.9), BLACK),
        ((4.6, 0.3), (4.6, 2.9), COLORS["wrong"]),
    ]
    for start, end, color in arrows:
        look = {"arrowstyle": "-|>", "color": color, "linewidth": 2, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", end, start, arrowprops=look)
    ax.plot([4.35, 4.35, 4.6], [0.29, 0.54, 0.555], color=BLACK, linewidth=0.8)
    ax.text(2.3, -0.55, "control 1")
    ax.text(2.7, 0.8, "control 2")
    ax.text(2.5, 1.8, "the integrand's error, f − θ", ha="right")
    ax.text(4.75, 1.9, "residual: what no choice\nof coefficients can remove")
    ax.text(3.6, -0.1, "shadow: the best combination")
    ax.set(xlim=(-1.4, 8), ylim=(-0.8, 3.1), aspect="equal")
    ax.set_axis_off()
    return fig


def ball_fits(ball: UnitBall, one: Array, both: Array) -> Figure:
    """Show the energy with its fitted controls, and where the remaining variance lies."""
    fig, (left, right) = figure(2)
    d = np.linspace(0.001, 2, 500)
    energy = np.exp(-ball.decay * d) / d
    controls = np.column_stack([d**p - ball.distance_moment(p) for p in (2, 4)])
    left.plot(d, energy, color=BLACK, label="energy")
    squares = (energy - ball.exact) ** 2 * DISTANCE_DENSITY(d)
    right.plot(d, squares, color=CRUDE, label="crude")
    for beta, label, dashes in [(one, "with D²", ":"), (both, "with D² and D⁴", "-.")]:
        fit = ball.exact + controls[:, : len(beta)] @ beta
        left.plot(d, fit, dashes, color=CONTROL, label=label)
        right.plot(d, (energy - fit) ** 2 * DISTANCE_DENSITY(d), dashes, color=CONTROL, label=label)
    left.set(ylim=(-0.7, 6), ylabel="energy", title="Polynomials cannot follow a spike")
    right.set(ylim=(0, 3.1), ylabel="squared residual × density", title="Area = variance")
    for ax in (left, right):
        ax.set(xlim=(0, 2), xlabel="distance, D")
        ax.legend(loc="upper right")
    return fig


def control_under_pairs(call: Call, alone: float, refitted: float) -> Figure:
    """Show the call controlled by its stock beside its mirror, and the pair means of both."""
    fig, (left, right) = figure(2)
    u, color = np.linspace(0.002, 0.998, 499), CONTROL
    payoff, stock_error = call(u), call.discount * call.stock(u) - call.spot
    controlled = payoff - alone * stock_error
    left.plot(u, controlled, color=color, label=f"controlled, β = {alone}")
    left.plot(u, controlled[::-1], "--", color=COLORS["antithetic"], label="its mirror")
    left.set(xlabel="u", ylabel="value", title="Little is left for pairs to cancel")

    paired_error = (stock_error + stock_error[::-1]) / 2
    right.plot(u, (payoff + payoff[::-1]) / 2 - call.exact, color=BLACK, label="call")
    for beta, style in ((alone, ":"), (refitted, "-.")):
        right.plot(u, beta * paired_error, style, color=color, label=f"{beta} × stock")
    right.set(xlabel="u", ylabel="pair mean − true mean", title="Pairs need a larger coefficient")
    for ax in (left, right):
        ax.legend(loc="upper center")
    return fig
