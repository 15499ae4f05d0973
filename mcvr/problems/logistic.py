"""The running call, with logistic returns in place of normal ones."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import beta, betaincc, expit, logit

from mcvr.inputs import Array, as_number
from mcvr.problems.call import Call


@dataclass(frozen=True)
class LogisticCall:
    """A call whose standard normal shock is replaced by a logistic one of this `scale`.

    The drift is left as it was, so the discounted stock's mean is no longer exactly the spot.

    Examples
    --------
    >>> round(LogisticCall().exact, 6)
    0.503654
    """

    call: Call = Call()
    scale: float = 0.625

    def __post_init__(self) -> None:
        # From this limit on, the tail is so heavy that the payoff's variance is infinite.
        as_number(self.scale, "scale", above=0, below=0.5 / self.call.log_deviation)

    def stock(self, u: ArrayLike) -> Array:
        """Return the stock's price at maturity."""
        return self._median * np.exp(self._power * logit(u))

    def __call__(self, u: ArrayLike) -> Array:
        return self.call.discount * np.maximum(self.stock(u) - self.call.strike, 0)

    @property
    def exact(self) -> float:
        """The mean discounted payoff."""
        return self.call.discount * (self._moment(1) - self.call.strike * self._moment(0))

    @property
    def variance(self) -> float:
        """The variance of one crude evaluation."""
        m0, m1, m2 = map(self._moment, range(3))
        strike = self.call.strike
        return self.call.discount**2 * (m2 - 2 * strike * m1 + strike**2 * m0) - self.exact**2

    @property
    def _median(self) -> float:
        return self.call.spot * math.exp(self.call.log_mean)

    @property
    def _power(self) -> float:
        return self.scale * self.call.log_deviation

    def _moment(self, order: int) -> float:
        # The stock is a power of u / (1 - u), so its moments above the strike are beta integrals.
        threshold = expit(math.log(self.call.strike / self._median) / self._power)
        a, b = 1 + order * self._power, 1 - order * self._power
        return float(self._median**order * beta(a, b) * betaincc(a, b, threshold))
