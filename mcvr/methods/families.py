"""Five families of laws that stay in the family when tilted, and when copies are added.

Each gives ψ(λ), its first two derivatives, the tilted law, and the law of a sum of m copies.
"""

from dataclasses import dataclass
from math import inf
from typing import Any, TypeAlias

import numpy as np
from scipy import stats
from scipy.special import expit, logit

from mcvr.inputs import Array


@dataclass(frozen=True)
class Normal:
    mean: float
    deviation: float
    domain, support, lattice = (-inf, inf), (-inf, inf), False

    def psi(self, tilt: Array) -> Array:
        return self.mean * tilt + (self.deviation * tilt) ** 2 / 2

    def slope(self, tilt: Any) -> Array:
        return self.mean + self.deviation**2 * tilt

    def curvature(self, tilt: Array) -> Array:
        return np.full_like(tilt, self.deviation**2)

    def tilted(self, tilt: float) -> Any:
        return stats.norm(self.slope(tilt), self.deviation)

    def times(self, m: int) -> "Normal":
        return Normal(m * self.mean, m**0.5 * self.deviation)


@dataclass(frozen=True)
class Gamma:
    shape: float
    scale: float
    support, lattice = (0, inf), False

    @property
    def domain(self) -> tuple[float, float]:
        return -inf, 1 / self.scale

    def psi(self, tilt: Array) -> Array:
        return -self.shape * np.log1p(-self.scale * tilt)

    def slope(self, tilt: Array) -> Array:
        return self.shape * self.scale / (1 - self.scale * tilt)

    def curvature(self, tilt: Array) -> Array:
        return self.slope(tilt) ** 2 / self.shape

    def tilted(self, tilt: float) -> Any:
        scale = self.scale / (1 - self.scale * tilt)
        # The exponential's quantile is a logarithm; the Gamma's needs a far slower search.
        return stats.expon(scale=scale) if self.shape == 1 else stats.gamma(self.shape, scale=scale)

    def times(self, m: int) -> "Gamma":
        return Gamma(m * self.shape, self.scale)


@dataclass(frozen=True)
class Poisson:
    mean: float
    domain, support, lattice = (-inf, inf), (0, inf), True

    def psi(self, tilt: Array) -> Array:
        return self.mean * np.expm1(tilt)

    def slope(self, tilt: Any) -> Array:
        return self.mean * np.exp(tilt)

    def curvature(self, tilt: Array) -> Array:
        return self.slope(tilt)

    def tilted(self, tilt: float) -> Any:
        return stats.poisson(self.slope(tilt))

    def times(self, m: int) -> "Poisson":
        return Poisson(m * self.mean)


@dataclass(frozen=True)
class Binomial:
    trials: int
    p: float
    domain, lattice = (-inf, inf), True

    @property
    def support(self) -> tuple[float, float]:
        return 0, self.trials

    def psi(self, tilt: Array) -> Array:
        # The first form keeps its digits near zero, and the second never overflows.
        near = np.log1p(self.p * np.expm1(np.clip(tilt, -1, 1)))
        far = np.logaddexp(np.log1p(-self.p), np.log(self.p) + tilt)
        return self.trials * np.where(np.abs(tilt) < 1, near, far)

    def slope(self, tilt: Array) -> Array:
        return self.trials * expit(logit(self.p) + tilt)

    def curvature(self, tilt: Array) -> Array:
        return self.slope(tilt) * expit(-logit(self.p) - tilt)

    def tilted(self, tilt: float) -> Any:
        return stats.binom(self.trials, expit(logit(self.p) + tilt))

    def times(self, m: int) -> "Binomial":
        return Binomial(m * self.trials, self.p)


@dataclass(frozen=True)
class NoncentralChi2:
    df: float
    nc: float
    domain, support, lattice = (-inf, 0.5), (0, inf), False

    def psi(self, tilt: Array) -> Array:
        return self.nc * tilt / (1 - 2 * tilt) - self.df / 2 * np.log1p(-2 * tilt)

    def slope(self, tilt: Array) -> Array:
        stretch = 1 / (1 - 2 * tilt)
        return stretch * (self.df + self.nc * stretch)

    def curvature(self, tilt: Array) -> Array:
        stretch = 1 / (1 - 2 * tilt)
        return 2 * stretch**2 * (self.df + 2 * self.nc * stretch)

    def tilted(self, tilt: float) -> Any:
        stretch = 1 / (1 - 2 * tilt)
        return stats.ncx2(self.df, self.nc * stretch, scale=stretch)

    def times(self, m: int) -> "NoncentralChi2":
        return NoncentralChi2(m * self.df, m * self.nc)


Family: TypeAlias = Normal | Gamma | Poisson | Binomial | NoncentralChi2
