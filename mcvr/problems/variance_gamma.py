"""The running call, when the variance of the log return is itself random."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, ndtr, ndtri

from mcvr.inputs import Array, as_number, as_points
from mcvr.problems.call import Call


@dataclass(frozen=True)
class VarianceGammaCall:
    """A call whose log return is normal given a total variance v, with v ~ Gamma(shape, scale).

    It is a function of two uniforms: the first sets v and the second the normal shock. Of `call`,
    everything but the volatility is used.

    Examples
    --------
    >>> model = VarianceGammaCall()
    >>> round(model.exact, 6), round(model.variance, 6), round(model.conditioned_variance, 7)
    (0.442656, 0.465911, 0.0191869)
    """

    call: Call = Call()
    shape: float = 2.5
    scale: float = 0.004
    dim = 2

    def __post_init__(self) -> None:
        as_number(self.shape, "shape", above=0)
        # The payoff's variance is infinite from 0.5 on, and its tail defeats quadrature before.
        as_number(self.scale, "scale", above=0, below=0.2)

    def total_variance(self, u: ArrayLike) -> Array:
        """Return the variance v of the log return, by inverse transform."""
        # A small shape makes v underflow to zero, and the formulas divide by its root.
        return np.maximum(self.scale * gammaincinv(self.shape, u), 1e-100)

    def forward(self, v: ArrayLike) -> Array:
        """Return the stock's mean at maturity given v. Its own mean is ``spot / discount``."""
        log_growth = -self.shape * math.log1p(-self.scale / 2)  # of E exp(v / 2)
        return self.call.spot / self.call.discount * np.exp(np.asarray(v) / 2 - log_growth)

    def stock(self, u: ArrayLike) -> Array:
        """Return the stock's price at maturity."""
        u = as_points(u, self.dim)
        v = self.total_variance(u[:, 0])
        return self.forward(v) * np.exp(np.sqrt(v) * ndtri(u[:, 1]) - v / 2)

    def __call__(self, u: ArrayLike) -> Array:
        return self.call.discount * np.maximum(self.stock(u) - self.call.strike, 0)

    def price_given(self, v: ArrayLike) -> Array:
        """Return the mean discounted payoff given v, by the Black-Scholes formula."""
        return self.call.discount * (self._moment(v, 1) - self.call.strike * self._moment(v, 0))

    def conditioned(self, u: ArrayLike) -> Array:
        """Return the integrand of one uniform that is left when the shock is integrated out."""
        return self.price_given(self.total_variance(u))

    @property
    def exact(self) -> float:
        """The price, by quadrature over v."""
        return float(self._means[0])

    @property
    def variance(self) -> float:
        """The variance of one crude evaluation."""
        return float(self._means[1] - self.exact**2)

    @property
    def conditioned_variance(self) -> float:
        """The variance of one evaluation of `conditioned`."""
        return float(self._means[2] - self.exact**2)

    def _moment(self, v: ArrayLike, power: int) -> Array:
        # The mean of stock**power given v, counting only outcomes above the strike.
        forward, v = self.forward(v), np.asarray(v)
        d2 = (np.log(forward / self.call.strike) - v / 2) / np.sqrt(v)
        return forward**power * np.exp(power * (power - 1) * v / 2) * ndtr(d2 + power * np.sqrt(v))

    @cached_property
    def _means(self) -> Array:
        # On the normal scale both tails are smooth and thin, so an even grid is very accurate.
        z = np.linspace(-8, 8, 801)
        v, strike, discount = self.total_variance(ndtr(z)), self.call.strike, self.call.discount
        m0, m1, m2 = (self._moment(v, power) for power in range(3))
        price = discount * (m1 - strike * m0)
        square = discount**2 * (m2 - 2 * strike * m1 + strike**2 * m0)
        return np.average([price, square, price**2], axis=1, weights=np.exp(-z * z / 2))
