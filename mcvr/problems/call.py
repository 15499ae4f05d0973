"""The running example: a European call option in the Black-Scholes model."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from mcvr.inputs import Array, as_number


@dataclass(frozen=True)
class Call:
    """The discounted payoff of a call, as a function of one uniform.

    Parameters
    ----------
    spot, strike : float
        The stock's price today, and the price at which the holder may buy it.
    rate, volatility : float
        The interest rate and the standard deviation of the log return, both for one year.
    maturity : float
        Years until the holder decides.

    Examples
    --------
    >>> call = Call()
    >>> call([0.3, 0.9]).round(3)
    array([0.   , 1.435])
    >>> round(call.exact, 6), round(call.variance, 6)
    (0.4615, 0.436308)
    """

    spot: float = 10.0
    strike: float = 10.0
    rate: float = 0.05
    volatility: float = 0.2
    maturity: float = 0.25

    def __post_init__(self) -> None:
        as_number(self.rate, "rate")
        for name in ("spot", "strike", "volatility", "maturity"):
            as_number(getattr(self, name), name, above=0)

    @property
    def discount(self) -> float:
        """What a payment of one at maturity is worth today."""
        return math.exp(-self.rate * self.maturity)

    @property
    def log_mean(self) -> float:
        """The mean of the log return up to maturity."""
        return (self.rate - self.volatility**2 / 2) * self.maturity

    @property
    def log_deviation(self) -> float:
        """The standard deviation of the log return up to maturity."""
        return self.volatility * math.sqrt(self.maturity)

    def stock(self, u: ArrayLike) -> Array:
        """Return the stock's price at maturity. Its mean is ``spot / discount``."""
        return self.spot * np.exp(self.log_mean + self.log_deviation * ndtri(u))

    def __call__(self, u: ArrayLike) -> Array:
        return self.discount * np.maximum(self.stock(u) - self.strike, 0)

    @property
    def threshold(self) -> float:
        """The u below which the option pays nothing."""
        return float(ndtr(-self._d2))

    @property
    def exact(self) -> float:
        """The price, by the Black-Scholes formula."""
        return self.discount * (self.partial_moment(1) - self.strike * self.partial_moment(0))

    @property
    def variance(self) -> float:
        """The variance of one crude evaluation."""
        m0, m1, m2 = map(self.partial_moment, range(3))
        return self.discount**2 * (m2 - 2 * self.strike * m1 + self.strike**2 * m0) - self.exact**2

    def partial_moment(self, power: int) -> float:
        """Return the mean of stock**power, counting only outcomes above the strike."""
        spread = power * self.log_deviation
        whole = self.spot**power * math.exp(power * self.log_mean + spread**2 / 2)
        return whole * float(ndtr(self._d2 + spread))

    @property
    def _d2(self) -> float:
        return (math.log(self.spot / self.strike) + self.log_mean) / self.log_deviation
