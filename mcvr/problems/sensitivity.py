"""How an option's price responds to the interest rate, for a call and for a payoff that jumps."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mcvr.inputs import Array
from mcvr.problems.call import Call


@dataclass(frozen=True)
class Digital(Call):
    """An option that pays 1 if the stock ends above the strike. Its parameters are `Call`'s.

    Examples
    --------
    >>> Digital()([0.3, 0.9]).round(3)
    array([0.   , 0.988])
    """

    def __call__(self, u: ArrayLike) -> Array:
        return np.where(self.stock(u) > self.strike, self.discount, 0.0)

    @property
    def exact(self) -> float:
        """The price: the discounted chance of being paid."""
        return self.discount * (1 - self.threshold)

    @property
    def variance(self) -> float:
        """The variance of one crude evaluation."""
        return self.exact * (self.discount - self.exact)


def exact_rho(option: Call) -> float:
    """Return the derivative of a call's or a digital's price with respect to the interest rate.

    Examples
    --------
    >>> round(exact_rho(Call()), 6), round(exact_rho(Digital()), 4)
    (1.308276, 0.8514)
    """
    if isinstance(option, Digital):
        # A higher rate discounts the payment more, and also makes it likelier.
        density = math.exp(-(ndtri(option.threshold) ** 2) / 2) / math.sqrt(2 * math.pi)
        return option.maturity * (option.discount * density / option.log_deviation - option.exact)
    return option.strike * option.maturity * option.discount * (1 - option.threshold)
