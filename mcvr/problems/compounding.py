"""A problem in many dimensions whose variance splits exactly into interactions of each order."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import comb

from mcvr.inputs import Array, as_count, as_number, as_points


@dataclass(frozen=True)
class Compounding:
    """Wealth after a run of fair bets, each of which changes it by a uniform percentage.

    Parameters
    ----------
    dim : int
        The number of bets, and so of uniforms.
    risk : float
        The standard deviation of one bet's return.

    Examples
    --------
    >>> wealth = Compounding()
    >>> wealth.exact, round(wealth.variance, 3), round(float(wealth.variance_by_order[0]), 3)
    (1.0, 0.306, 0.27)
    """

    dim: int = 12
    risk: float = 0.15

    def __post_init__(self) -> None:
        as_count(self.dim, "dim", most=1000)
        as_number(self.risk, "risk", above=0, below=1)

    def __call__(self, u: ArrayLike) -> Array:
        points = as_points(u, self.dim)
        return np.prod(1 + self.risk * math.sqrt(12) * (points - 0.5), axis=1)

    @property
    def exact(self) -> float:
        """The mean wealth: the bets are fair and independent."""
        return 1.0

    @property
    def variance(self) -> float:
        """The variance of one crude evaluation."""
        return (1 + self.risk**2) ** self.dim - 1

    @property
    def variance_by_order(self) -> Array:
        """The variance in the terms that involve 1, 2, ... `dim` coordinates together."""
        orders = np.arange(1, self.dim + 1)
        return comb(self.dim, orders) * self.risk ** (2.0 * orders)
