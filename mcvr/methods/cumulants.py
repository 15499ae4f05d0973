"""A law described by its cumulant generating function, ψ(λ) = log E[exp(λX)]."""

from functools import cached_property, partial
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcvr.inputs import Array, as_array, as_count, as_number, as_reals
from mcvr.integrand import Function
from mcvr.methods import families

STEP = 0.005  # of a finite difference, relative to the distance over which ψ bends
OUTWARDS = np.geomspace(0.01, 700, 100)  # tilts up to where exp(λ) is about to overflow


class Cumulants:
    """The cumulant generating function ψ of a law. Call it to get ψ(λ).

    Use `normal`, `gamma`, `poisson`, `bernoulli` or `noncentral_chi2`, or give your own.

    Parameters
    ----------
    psi : callable
        ψ, for a one-dimensional array of tilts.
    slope, curvature : callable, optional
        ψ' and ψ''. Finite differences stand in for them, typically to seven digits.
    domain : pair of floats
        The open interval of tilts on which ψ is finite. It must contain 0.
    support : pair of floats, optional
        The least and greatest values of X, which may be infinite.
    lattice : bool
        Whether X takes whole-number values, in steps of one. This needs `support`.
    tilted : callable, optional
        Takes a tilt to the tilted law, as a SciPy distribution. Needed only for sampling.

    Examples
    --------
    >>> total = Cumulants.gamma(1).sum_of(10)
    >>> print(f"{total.saddlepoint(25):.3f}, {total.tilted(0.6).mean():.1f}")
    0.600, 25.0
    >>> laplace = Cumulants(lambda t: -np.log1p(-t * t), domain=(-1, 1))
    >>> print(f"{laplace.variance():.5f}")
    2.00000
    """

    def __init__(
        self,
        psi: Function,
        slope: Function | None = None,
        curvature: Function | None = None,
        *,
        domain: tuple[float, float] = (-inf, inf),
        support: tuple[float, float] | None = None,
        lattice: bool = False,
        tilted: Function | None = None,
    ) -> None:
        if not callable(psi) or not all(
            g is None or callable(g) for g in (slope, curvature, tilted)
        ):
            raise TypeError("psi, and slope, curvature and tilted if given, must be functions.")
        if lattice and support is None:
            raise ValueError("A lattice law needs its support, such as support=(0, np.inf).")
        self._derivatives, self._tilted = (psi, slope, curvature), tilted
        self._family: families.Family | None = None
        self.domain, self.lattice = _interval(domain, "domain"), lattice
        self.support = _interval((-inf, inf) if support is None else support, "support")
        if lattice and any(end != np.floor(end) for end in self.support):
            raise ValueError(
                "A lattice law takes whole numbers. Shift and scale X so that it does."
            )
        if not self.domain[0] < 0 < self.domain[1]:
            raise ValueError(
                "domain must have 0 strictly inside it. A law with a heavy tail, such as the "
                "lognormal or Student's t, has no such domain: simulate it instead."
            )
        # Two tilts, since older NumPy lets code written for one number accept an array of one.
        if not abs(self([0, 0])[0]) < 1e-9:
            raise ValueError(f"ψ(0) must be 0, not {self(0):g}. Is the logarithm missing?")
        if not 0 < self.variance() < inf:
            raise ValueError("ψ''(0) is a variance, so it must be positive and finite. Check ψ.")
        if not self.support[0] < self.mean() < self.support[1]:
            raise ValueError(f"The mean, {self.mean():g}, is outside the support. Check both.")

    @classmethod
    def _of(cls, law: families.Family) -> "Cumulants":
        facts: Any = {name: getattr(law, name) for name in ("domain", "support", "lattice")}
        made = cls(law.psi, law.slope, law.curvature, tilted=law.tilted, **facts)
        made._family = law
        return made

    @classmethod
    def normal(cls, mean: float = 0, deviation: float = 1) -> "Cumulants":
        """Return ψ of a normal law."""
        deviation = as_number(deviation, "deviation", above=0)
        return cls._of(families.Normal(as_number(mean, "mean"), deviation))

    @classmethod
    def gamma(cls, shape: float, scale: float = 1) -> "Cumulants":
        """Return ψ of a Gamma law. Shape 1 is the exponential."""
        shape, scale = as_number(shape, "shape", above=0), as_number(scale, "scale", above=0)
        return cls._of(families.Gamma(shape, scale))

    @classmethod
    def poisson(cls, mean: float) -> "Cumulants":
        """Return ψ of a Poisson law."""
        return cls._of(families.Poisson(as_number(mean, "mean", above=0)))

    @classmethod
    def bernoulli(cls, p: float) -> "Cumulants":
        """Return ψ of a variable that is 1 with probability p, and otherwise 0."""
        return cls._of(families.Binomial(1, as_number(p, "p", above=0, below=1)))

    @classmethod
    def noncentral_chi2(cls, df: float, nc: float) -> "Cumulants":
        """Return ψ of the law ``scipy.stats.ncx2(df, nc)``, whose mean is df + nc."""
        if as_number(nc, "nc") < 0:
            raise ValueError(f"nc is a sum of squared means, so it cannot be negative; got {nc}.")
        return cls._of(families.NoncentralChi2(as_number(df, "df", above=0), float(nc)))

    def sum_of(self, m: int) -> "Cumulants":
        """Return ψ of the sum of m independent copies, which is m ψ."""
        m = as_count(m, "m")
        if self._family:
            return self._of(self._family.times(m))
        scaled: Any = [g and partial(_times, m, g) for g in self._derivatives]
        support = m * self.support[0], m * self.support[1]
        return Cumulants(*scaled, domain=self.domain, support=support, lattice=self.lattice)

    def __call__(self, tilt: ArrayLike) -> Any:
        return self._evaluate(0, self._allowed(tilt))[()]

    def mean(self, tilt: ArrayLike = 0) -> Any:
        """Return ψ'(λ), the mean of the tilted law."""
        return self._evaluate(1, self._allowed(tilt))[()]

    def variance(self, tilt: ArrayLike = 0) -> Any:
        """Return ψ''(λ), the variance of the tilted law."""
        return self._evaluate(2, self._allowed(tilt))[()]

    def tilted(self, tilt: float) -> Any:
        """Return the law with density exp(λx − ψ(λ)) p(x), as a SciPy distribution."""
        if self._tilted is None:
            raise ValueError(
                "ψ alone does not say how to draw from this law. Make the Cumulants with tilted=, "
                "a function from a tilt to a SciPy distribution."
            )
        return self._tilted(float(self._allowed(as_number(tilt, "tilt"))))

    def saddlepoint(self, x: ArrayLike) -> Any:
        """Return the tilt that moves the mean to x: the root of ψ'(λ) = x."""
        x = as_array(x, "x", ndim=None)
        tilts, means = self._ladder
        if (lost := ~self._reaches(x)).any():
            raise ValueError(
                f"No tilt was found that moves the mean to {x[lost][0]:g}. Keep x strictly inside "
                "the support, and for a ψ of your own, give its domain= and support=."
            )
        rung = np.searchsorted(means, x)
        low, high = tilts[rung - 1], tilts[rung]
        for _ in range(60):  # bisection: ψ' increases, so this cannot fail
            middle = (low + high) / 2
            short = self._evaluate(1, middle) < x
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high[()]

    def rate(self, x: ArrayLike) -> Any:
        """Return the rate function I(x), the largest value of λx − ψ(λ)."""
        x = as_array(x, "x", ndim=None)
        lower, upper = self.support
        inner = (lower < x) & (x < upper)
        tilt = np.where(inner, self.saddlepoint(np.where(inner, x, self.mean())), 0)
        rate = np.where(inner, np.maximum(tilt * x - self(tilt), 0), inf)
        for end, tilts in [(lower, -OUTWARDS), (upper, OUTWARDS)]:
            if self.lattice and np.isfinite(end) and (x == end).any():
                # The supremum is a limit here: minus the log of the last atom. Approach it,
                # passing over tilts at which an exponential inside ψ may have left a float's range.
                psi = self._evaluate(0, tilts)
                sound = np.isfinite(psi) & (np.abs(psi + 725) > 25)
                rate[x == end] = np.max((tilts * end - psi)[sound])
        return rate[()]

    def _reaches(self, x: Array) -> Any:
        means = self._ladder[1]
        return (max(means[0], self.support[0]) < x) & (x < min(means[-1], self.support[1]))

    @cached_property
    def _ladder(self) -> tuple[Array, Array]:
        """Tilts that double outwards from 0 for as long as floats allow, and the mean at each."""
        sides = []
        for end in self.domain:
            free = np.sign(end) * self._scale * 2.0 ** np.arange(-6, 520)
            tilts = np.r_[0, free / (1 + free / end)]  # these crowd towards a finite end
            psi, means, variances = (self._evaluate(order, tilts) for order in range(3))
            with np.errstate(all="ignore"):
                sound = np.isfinite(psi + tilts * means + variances) & (variances > 0)
                sound[1:] &= (np.diff(means) * end > 0) & (np.abs(tilts[1:]) < abs(end))
            sides.append(np.array([tilts, means])[:, np.logical_and.accumulate(sound)])
        tilts, means = np.hstack([sides[0][:, :0:-1], sides[1]])
        return tilts, means

    @cached_property
    def _scale(self) -> float:
        """A tilt large enough to matter: roughly one over the standard deviation."""
        tilts = np.ldexp(1.0, np.arange(-400, 400))
        bend = np.nan_to_num([self._evaluate(0, t) for t in (tilts, -tilts)], nan=9).clip(
            -1e99, 1e99
        )
        gentle = (bend.sum(axis=0) < 1) & (tilts < min(np.abs(self.domain)))
        return float(tilts[np.argmin(gentle) - 1])

    def _allowed(self, tilt: ArrayLike) -> Array:
        tilt = as_array(tilt, "tilt", ndim=None)
        if not np.all((self.domain[0] < tilt) & (tilt < self.domain[1])):
            raise ValueError(f"ψ is infinite there. Keep the tilt strictly inside {self.domain}.")
        return tilt

    def _evaluate(self, order: int, tilt: Array) -> Array:
        with np.errstate(all="ignore"):  # the ladder climbs until ψ overflows
            if (given := self._derivatives[order]) is None:
                room = np.minimum(tilt - self.domain[0], self.domain[1] - tilt)
                h = STEP * np.minimum(room, np.maximum(np.abs(tilt), self._scale))
                a, b, c, d, e = (self._evaluate(0, tilt + k * h) for k in range(-2, 3))
                if order == 1:
                    return np.asarray((8 * (d - b) - (e - a)) / (12 * h))
                return np.asarray((16 * (b + d) - (a + e) - 30 * c) / (12 * h) / h)
            try:
                values = as_reals(given(np.ravel(tilt)), "ψ")
                # A constant, such as the normal's ψ'', may come back as one number.
                return np.broadcast_to(values, np.size(tilt)).reshape(np.shape(tilt)).copy()
            except (TypeError, ValueError) as error:
                error.add_note("ψ must take an array of tilts: use np.log and np.exp, not math's.")
                raise


def as_cumulants(law: Any) -> Cumulants:
    """Refuse anything but a Cumulants."""
    if not isinstance(law, Cumulants):
        raise TypeError(
            f"law must be a Cumulants, such as mcvr.Cumulants.gamma(10), not {type(law).__name__}. "
            "For a ψ of your own, use mcvr.Cumulants(psi)."
        )
    return law


def _interval(ends: Any, name: str) -> tuple[float, float]:
    pair = as_reals(ends, name)
    if pair.shape != (2,) or not pair[0] < pair[1]:
        raise ValueError(f"{name} must be a pair (low, high) with low < high; got {ends}.")
    return float(pair[0]), float(pair[1])


def _times(m: int, g: Function, tilt: Array) -> Array:
    return m * as_reals(g(tilt), "ψ")
