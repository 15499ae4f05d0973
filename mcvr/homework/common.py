"""Integrands, exact values and signs of a mistake that more than one exercise set uses."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import integrate, special

from mcvr.homework.running import Run
from mcvr.inputs import Array


def h(u: Array) -> Array:
    """The integrand on which sets 02, 03 and 04 compare their methods."""
    return np.expm1(u) / np.expm1(1)


def variance(f: Callable) -> float:
    """The variance of a smooth f at a uniform point."""
    mean = integrate.fixed_quad(f, 0, 1, n=20)[0]
    return float(integrate.fixed_quad(lambda u: (f(u) - mean) ** 2, 0, 1, n=20)[0])


def pooled(run: Run) -> bool:
    """Whether the error bar is that of all the values, as if they were independent."""
    return bool(np.isclose(run.stderr, run.values().std() / np.sqrt(run.cost), 0.02, 0))


def plain_average(run: Run) -> bool:
    return bool(np.isclose(run.estimate, run.values().mean(), 1e-9, 0))


def only_error_is_crude(run: Run) -> bool:
    """Whether the error bar is that of crude Monte Carlo although the estimate is not."""
    return pooled(run) and not plain_average(run)


def summary(values: Array) -> tuple[float, float]:
    """The mean and its standard error."""
    return values.mean(), values.std(ddof=1) / np.sqrt(len(values))


def t_sum_tail(x: float, df: float, scales: Sequence[float]) -> float:
    """P(sum of scaled t variables > x), by inverting the characteristic function."""
    step = 0.002 / max(scales)
    t = np.arange(step / 2, 25 / sum(scales), step)
    transform = np.ones_like(t)
    for scale, count in zip(*np.unique(scales, return_counts=True), strict=True):
        y = np.sqrt(df) * scale * t
        transform *= (
            2 * (y / 2) ** (df / 2) * special.kv(df / 2, y) / special.gamma(df / 2)
        ) ** count
    return float(0.5 - step / np.pi * np.sum(transform * np.sin(t * x) / t))
