"""Two rare events whose probabilities, and whose estimators' errors, are known exactly.

A relative deviation is the standard deviation of one draw, divided by the probability.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc, log_ndtr, ndtr

from mcvr.inputs import Array, as_array, as_count, as_number


@dataclass(frozen=True)
class NormalTail:
    """The event that a standard normal variable exceeds a threshold.

    Examples
    --------
    >>> tail = NormalTail(6)
    >>> print(f"{tail.exact:.3e}, {tail.shifted_deviation(6):.3f}")
    9.866e-10, 2.621
    """

    threshold: float

    def __post_init__(self) -> None:
        as_number(self.threshold, "threshold", above=-37, below=37)  # beyond, the tail underflows

    @property
    def exact(self) -> float:
        """The probability."""
        return float(ndtr(-self.threshold))

    def shifted_deviation(self, shift: float) -> float:
        """Return the relative deviation when drawing from N(shift, 1). A shift of 0 is crude."""
        shift = as_number(shift, "shift")
        return self._relative(shift**2 + log_ndtr(-self.threshold - shift))

    def exponential_deviation(self, rate: float) -> float:
        """Return the relative deviation when drawing the threshold plus an exponential."""
        b, rate = self.threshold, as_number(rate, "rate", above=0)
        gaussian = log_ndtr(np.sqrt(2) * (rate / 2 - b)) - np.log(2 * np.sqrt(np.pi) * rate)
        return self._relative(rate**2 / 4 - rate * b + gaussian)

    def _relative(self, log_mean_square: float) -> float:
        return float(np.sqrt(np.expm1(log_mean_square - 2 * log_ndtr(-self.threshold))))


@dataclass(frozen=True)
class ExponentialMean:
    """The event that the mean of some unit exponentials exceeds a threshold.

    Examples
    --------
    >>> event = ExponentialMean(terms=100, threshold=2)
    >>> print(f"{event.exact:.6e}")
    1.843894e-15
    """

    terms: int = 100
    threshold: float = 2.0

    def __post_init__(self) -> None:
        as_count(self.terms, "terms")
        as_number(self.threshold, "threshold", above=0)

    @property
    def exact(self) -> float:
        """The probability."""
        return float(gammaincc(self.terms, self.terms * self.threshold))

    def twisted_deviation(self, tilt: ArrayLike) -> Array:
        """Return the relative deviation when every term is tilted. A tilt of 0 is crude."""
        m, tilt = self.terms, as_array(tilt, "tilt", ndim=None)
        if np.any(np.abs(tilt) >= 1):
            raise ValueError("The tilt must lie strictly between -1 and 1.")
        beyond = gammaincc(m, (1 + tilt) * m * self.threshold)
        if np.any(beyond == 0):
            raise ValueError("This event is too rare for a float. Use fewer terms.")
        return np.sqrt(np.expm1(np.log(beyond) - m * np.log1p(-(tilt**2)) - 2 * np.log(self.exact)))
