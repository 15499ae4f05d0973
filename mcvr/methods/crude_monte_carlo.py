"""Crude Monte Carlo: the average at independent points."""

from numpy.typing import ArrayLike

from mcvr.conclusion import conclude
from mcvr.estimate import Estimate
from mcvr.inputs import Seed, as_array
from mcvr.integrand import Function, as_integrand
from mcvr.sampling import Group, draws_within, observed, sample
from mcvr.workers import Workers


def crude(
    f: Function, n: float, *, dim: int | None = None, rng: Seed = None, workers: Workers = 1
) -> Estimate:
    """Estimate the integral of f over the unit cube from independent uniform points.

    Parameters
    ----------
    f : callable
        Takes m points, of shape (m,) or (m, dim), and returns m values. Every coordinate is
        strictly between 0 and 1.
    n : int
        The budget of evaluations of f.
    dim : int, optional
        The number of uniforms in each point.
    rng : int or numpy.random.Generator, optional
        A seed, or a generator to draw one from.
    workers : int or map-like callable
        A number of threads (-1 for every core), or a function such as a pool's ``map``.
        It makes no difference to the result.

    Examples
    --------
    >>> area = crude(lambda u: u[:, 0] ** 2 + u[:, 1] ** 2 < 1, 1e6, dim=2, rng=1)
    >>> round(4 * area.value, 2)
    3.14
    """
    integrand = as_integrand(f)
    return conclude(sample([Group(integrand, draws_within(n, integrand))], dim, rng, workers))


def mean(values: ArrayLike) -> Estimate:
    """Estimate a mean from independent simulation output that you already have.

    Examples
    --------
    >>> mean([0, 1] * 50)
    0.500 ± 0.050 (100 evaluations)
    """
    return conclude(observed(as_array(values, "values")[None]))
