"""A call on a stock whose volatility rises as its price falls: dS = r S dt + sigma S^gamma dW."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from mcvr.inputs import Array, as_count, as_number
from mcvr.methods.brownian import brownian_matrix, brownian_paths
from mcvr.methods.paths import euler_paths, milstein_paths
from mcvr.problems.call import Call

SCHEMES = ("euler", "milstein", "transform")
MAX_NONCENTRALITY = 1e9  # SciPy's series for the non-central chi-squared fails not far beyond


@dataclass(frozen=True)
class CEVCall:
    """The discounted payoff of a call in the CEV model, as a function of `steps` uniforms.

    A stock that reaches zero stays there. The integrand's mean is `exact` plus the scheme's bias.

    Parameters
    ----------
    spot, strike, rate, maturity : float
        As in `Call`.
    sigma, gamma : float
        The volatility at price S is ``sigma * S**(gamma - 1)``. `gamma` is from 0.5 to 1.
    steps : int
        The number of equal time steps.
    scheme : {"transform", "euler", "milstein"}
        "transform" takes Euler steps in `to_unit` of the stock. It is exact when `gamma` is 1.
    construction : {"steps", "bridge", "pca"}
        How the uniforms become a Brownian path, as in `mcvr.brownian_paths`.

    Examples
    --------
    >>> import mcvr
    >>> cev = CEVCall(construction="bridge")
    >>> round(cev.exact, 6)
    0.317114
    >>> gap = mcvr.controlled(cev, cev.lognormal, cev.lognormal.exact, beta=1)
    >>> round(mcvr.sobol(gap, 2**14, dim=cev.steps, rng=1).value, 4)
    0.3171
    """

    spot: float = 10.0
    strike: float = 10.0
    rate: float = 0.05
    sigma: float = 0.2
    maturity: float = 0.25
    gamma: float = 0.8
    steps: int = 16
    scheme: str = "transform"
    construction: str = "steps"

    def __post_init__(self) -> None:
        as_number(self.rate, "rate")
        for name in ("spot", "strike", "sigma", "maturity"):
            as_number(getattr(self, name), name, above=0)
        if not 0.5 <= as_number(self.gamma, "gamma") <= 1:
            raise ValueError(f"gamma must be from 0.5 to 1; got {self.gamma}.")
        object.__setattr__(self, "steps", as_count(self.steps, "steps"))
        if self.scheme not in SCHEMES:
            raise ValueError(f"scheme must be one of {SCHEMES}; got {self.scheme!r}.")
        brownian_matrix([1], self.construction)  # refuses an unknown name now, not in a sampler

    @property
    def times(self) -> Array:
        """The end of each step."""
        return self.maturity * np.arange(1, self.steps + 1) / self.steps

    @property
    def lognormal(self) -> "CEVCall":
        """The same call, without bias, on a stock that keeps today's volatility: a control."""
        volatility = self.sigma * self.spot ** (self.gamma - 1)
        return replace(self, sigma=volatility, gamma=1, scheme="transform")

    def to_unit(self, stock: ArrayLike) -> Array:
        """Return Y, the function of the stock whose diffusion coefficient is 1."""
        if self.gamma == 1:
            return np.log(stock) / self.sigma
        return np.power(stock, 1 - self.gamma) / (self.sigma * (1 - self.gamma))

    def stocks(self, u: ArrayLike) -> Array:
        """Return the stock's price at each of `times`: one path for each row of uniforms."""
        r, sigma, gamma, times = self.rate, self.sigma, self.gamma, self.times
        w = brownian_paths(u, times, self.construction)
        if self.scheme == "transform":
            return self._by_transform(w)
        equation = (lambda s: r * s, lambda s: sigma * s**gamma)
        if self.scheme == "euler":
            return euler_paths(*equation, self.spot, w, times, absorb=0)
        return milstein_paths(
            *equation, lambda s: gamma * sigma * s ** (gamma - 1), self.spot, w, times, absorb=0
        )

    def payoff(self, stocks: Array) -> Array:
        """Return the discounted payoff of each path of the stock."""
        return self._discount * np.maximum(stocks[:, -1] - self.strike, 0)

    def __call__(self, u: ArrayLike) -> Array:
        return self.payoff(self.stocks(u))

    @property
    def exact(self) -> float:
        """The price in continuous time, by the non-central chi-squared formula."""
        if self.gamma == 1:
            return Call(self.spot, self.strike, self.rate, self.sigma, self.maturity).exact
        x, y = self._squared(self.spot), self._squared(self.strike * self._discount)
        if max(x, y) > MAX_NONCENTRALITY:
            raise ValueError(
                "The formula cannot be evaluated with gamma so near 1, or so little volatility. "
                "The stock is then all but lognormal: use .lognormal.exact."
            )
        df = 1 / (1 - self.gamma)
        received, paid = stats.ncx2.sf(y, df + 2, x), stats.ncx2.cdf(x, df, y)
        return float(self.spot * received - self.strike * self._discount * paid)

    @property
    def ruin(self) -> float:
        """The probability, in continuous time, that the stock is at zero by maturity."""
        if self.gamma == 1:
            return 0.0
        return float(stats.chi2.sf(self._squared(self.spot), 1 / (1 - self.gamma)))

    @property
    def _discount(self) -> float:
        return math.exp(-self.rate * self.maturity)

    def _squared(self, price: float) -> float:
        """Return Y squared, over the time on the clock by which the discounted stock runs."""
        clock = self.maturity * special.exprel(-2 * self.rate * (1 - self.gamma) * self.maturity)
        return float(self.to_unit(price) ** 2 / clock)

    def _by_transform(self, w: Array) -> Array:
        r, sigma, gamma, power = self.rate, self.sigma, self.gamma, 1 - self.gamma
        if gamma == 1:
            return self.spot * np.exp((r - sigma**2 / 2) * self.times + sigma * w)

        def drift(y: Array) -> Array:
            return r * power * y - gamma / (2 * power * y)

        start = float(self.to_unit(self.spot))
        y = euler_paths(drift, lambda _: 1, start, w, self.times, absorb=0)
        return self.spot * (y / start) ** (1 / power)
