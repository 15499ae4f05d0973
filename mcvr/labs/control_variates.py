"""Labs for lesson 04."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes

from mcvr import plots
from mcvr.inputs import Array
from mcvr.labs import Choice, Slider, lab
from mcvr.plots.control_variates import draw_regression
from mcvr.problems import Call
from mcvr.problems.call_estimators import SKETCH_MEAN, exact_covariance, sketch, stock_correlation

CALL = Call()
# Each control, with its mean and the range of it to show.
CONTROLS = {
    "discounted stock": (lambda u: CALL.discount * CALL.stock(u), CALL.spot, (7, 13.5)),
    "the sketch": (sketch, SKETCH_MEAN, (-0.2, 2.4)),
    "u itself": (lambda u: u, 0.5, (-0.05, 1.05)),
}


@cache
def _covariance(control: str) -> Array:
    return exact_covariance(lambda u: np.column_stack([CALL(u), CONTROLS[control][0](u)]))


@lab(
    "Payoffs against a control, with a line of movable slope, beside the variance at each slope.",
    panels=2,
    beta=Slider.between("slope, β", -0.5, 2.5, 0.05, start=0),
    control=Choice("control, g", list(CONTROLS)),
    n=Slider("draws, n", [10, 20, 50, 100, 200], 50),
)
def movable_slope(
    left: Axes, right: Axes, *, rng: np.random.Generator, beta: float, control: str, n: int
) -> str:
    """Turn the line by hand, and watch the residuals and the variance respond."""
    (g, mean, limits), u = CONTROLS[control], rng.random(n)
    x, y, color = g(u), CALL(u), plots.COLORS["control"]
    estimate = draw_regression(left, x, y, mean, beta)
    left.vlines(x, y, estimate + beta * (x - mean), color=color, alpha=0.4, linewidth=0.8)
    left.set(xlim=limits, ylim=(-1, 4), xlabel=f"control g: {control}", ylabel="payoff f")
    left.set_title("■ crude estimate   ◆ controlled estimate", y=1)

    (total, cross), (_, spread) = _covariance(control)
    slopes = np.append(np.linspace(-0.5, 2.5, 61), beta)
    variances = total - 2 * slopes * cross + slopes**2 * spread
    right.plot(slopes[:-1], variances[:-1], color=color)
    right.axhline(total, color=plots.COLORS["crude"], linestyle=":")
    right.plot(beta, min(variances[-1], 0.97), "D" if variances[-1] <= 0.97 else "^", color=color)
    right.set(xlim=(-0.6, 2.6), ylim=(0, 1), xlabel="slope, β", ylabel="variance per evaluation")
    left.set(yticks=[0, 2, 4])
    right.set(xticks=[0, 1, 2], yticks=[0, 0.5, 1])
    right.set_title("Exact variance (dotted: crude)", y=1)
    errors = f"crude {y.mean() - CALL.exact:+.3f}, controlled {estimate - CALL.exact:+.3f}"
    return f"efficiency {total / variances[-1]:.2f}    errors in this sample: {errors}"


@lab(
    "A call's payoff against its stock, beside their correlation at each strike.",
    panels=2,
    strike=Slider.between("strike, K", 35, 75, 2.5, start=50),
    volatility=Slider.between("volatility, σ", 0.2, 0.8, 0.1, start=0.3),
)
def strike_and_correlation(
    left: Axes, right: Axes, *, rng: np.random.Generator, strike: float, volatility: float
) -> str:
    """Move the kink in the payoff through the cloud of stock prices."""
    call, u = Call(50, strike, volatility=volatility), rng.random(300)
    rho, color = stock_correlation(call), plots.COLORS["control"]
    mean = call.spot / call.discount
    slope = rho * np.sqrt(call.variance / np.expm1(call.log_deviation**2)) / mean
    ends = np.array([20, 100])
    left.plot(call.stock(u), call(u), ".", color=plots.COLORS["crude"], markersize=5)
    left.plot(ends, call.exact + slope * (ends - mean), color=color, label="best line")
    left.set(xlim=(20, 100), ylim=(-12, 55), xlabel="stock at maturity", ylabel="discounted payoff")
    left.legend(loc="upper left")

    strikes = np.linspace(35, 75, 33)
    rhos = [stock_correlation(Call(50, k, volatility=volatility)) for k in strikes]
    right.plot(strikes, rhos, color=color)
    right.plot(strike, rho, "D", color=color)
    right.set(xlim=(33, 77), ylim=(0, 1.05), xlabel="strike, K", ylabel="correlation, ρ")
    paying = 1 - call.threshold
    return f"pays in {paying:.1%} of draws    ρ = {rho:.4f}    efficiency {1 / (1 - rho**2):,.2f}"
