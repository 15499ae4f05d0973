"""Hand-made estimators for the running example: controls, and five to be combined."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from mcvr.inputs import Array, as_reals
from mcvr.integrand import Function, inside
from mcvr.problems.call import Call

SKETCH_MEAN = 2 * 0.53**3 + 0.53**2 / 2
NAMES = ("antithetic", "two strata, paired", "two strata", "control", "importance")
COSTS = (2, 4, 2, 1, 1)


def sketch(u: ArrayLike) -> Array:
    """Return a parabola that follows the call's integrand. Its integral is `SKETCH_MEAN`.

    Examples
    --------
    >>> sketch([0.3, 0.97]).round(3)
    array([0., 2.])
    """
    excess = np.maximum(as_reals(u, "u") - 0.47, 0)
    return 6 * excess**2 + excess


def reshaped_call(v: ArrayLike, width: float = 1.0) -> Array:
    """Return the call's integrand after u = 1 - width (1 - v)³, which flattens its spike.

    A width of ``1 - Call().threshold`` leaves out where it pays nothing, and so its kink too.
    """
    rest = 1 - np.asarray(v, dtype=float)
    square = width * rest * rest
    return Call()(inside(np.asarray(1 - square * rest))) * (3 * square)


def five_estimators(u: ArrayLike) -> Array:
    """Return a column for each of five unbiased estimators of the price, all from the same u.

    They are called `NAMES`, and use `COSTS` evaluations of the call.

    Examples
    --------
    >>> five_estimators([0.5]).round(2)
    array([[0.38, 0.43, 0.43, 0.48, 0.43]])
    """
    u, call = np.atleast_1d(as_reals(u, "u")), Call()

    def f(x: Array) -> Array:
        return call(inside(x))

    low, high = f(0.47 + 0.37 * u), f(1 - 0.16 * u)
    return np.column_stack(
        [
            0.53 * (f(0.47 + 0.53 * u) + f(1 - 0.53 * u)) / 2,
            0.37 * (low + f(0.84 - 0.37 * u)) / 2 + 0.16 * (f(0.84 + 0.16 * u) + high) / 2,
            0.37 * low + 0.16 * high,
            call(u) - sketch(u) + SKETCH_MEAN,
            f(0.47 + 0.53 * np.sqrt(u)) * 0.53 / (2 * np.sqrt(u)),
        ]
    )


@cache
def five_covariance() -> Array:
    """Return the covariance matrix of the five estimators."""
    return exact_covariance(five_estimators)


def exact_covariance(columns: Function) -> Array:
    """Return, by quadrature, the covariance matrix of the columns of a function of one uniform.

    Examples
    --------
    >>> (12 * exact_covariance(lambda u: np.column_stack([u, 1 - u]))[0]).round(6)
    array([ 1., -1.])
    """
    # Midpoints in an angle crowd towards both ends of (0, 1), where the spikes are.
    angle = np.pi * (np.arange(2**16) + 0.5) / 2**16
    covariance = np.cov(columns(np.sin(angle / 2) ** 2).T, aweights=np.sin(angle), ddof=0)
    covariance.setflags(write=False)
    return covariance


def stock_correlation(call: Call) -> float:
    """Return the correlation between a call's payoff and its stock, in closed form.

    Examples
    --------
    >>> round(stock_correlation(Call(50, 50, 0.05, 0.3, 0.25)), 4)
    0.8952
    """
    product = call.discount**2 * (call.partial_moment(2) - call.strike * call.partial_moment(1))
    stock_variance = call.spot**2 * math.expm1(call.log_deviation**2)
    return (product - call.exact * call.spot) / math.sqrt(call.variance * stock_variance)
