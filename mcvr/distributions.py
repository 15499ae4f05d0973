"""One face for SciPy's two kinds of distribution, continuous or discrete."""

from typing import Any

import numpy as np

from mcvr.inputs import Array


class Distribution:
    """The quantile function, log density and support of a SciPy distribution."""

    def __init__(self, given: Any, name: str) -> None:
        self.name = name
        self._quantile = getattr(given, "ppf", None) or getattr(given, "icdf", None)
        if self._quantile is None or isinstance(given, type):
            raise TypeError(
                f"{name} must be a univariate SciPy distribution, such as scipy.stats.norm(2, 1). "
                "For several coordinates, set dim= and give it arrays of parameters."
            )
        try:
            median = self._quantile(0.5)
        except TypeError:
            raise TypeError(f"{name} needs its parameters, as in scipy.stats.gamma(3).") from None
        if np.isnan(median).any():
            raise ValueError(f"{name} has invalid parameters: its median is NaN.")
        self.shape = np.shape(median)
        self.discrete = hasattr(given, "pmf") and bool(np.all(given.pmf(median) > 0))
        self.log_density = given.logpmf if self.discrete else given.logpdf
        self.cdf = given.cdf
        self.lower, self.upper = given.support()

    def quantile(self, u: Array) -> Array:
        """Transform uniforms, of shape (m,) or (m, dim), into draws."""
        self.check_fits(u)
        assert self._quantile is not None
        return np.asarray(self._quantile(u), dtype=float)

    def check_fits(self, u: Array) -> None:
        """Refuse parameters that do not match the coordinates of the points."""
        if self.shape not in ((), (1,), u.shape[1:]):
            raise ValueError(
                f"{self.name} has parameters of shape {self.shape}, but each point has shape "
                f"{u.shape[1:]}. Set dim= to the number of coordinates."
            )
