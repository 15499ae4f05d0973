"""Saddlepoint approximations: tilt a law until x is its mean, and use the normal curve there."""

from typing import Any

import numpy as np
from numpy.polynomial import Polynomial, legendre
from numpy.typing import ArrayLike
from scipy.special import ndtr

from mcvr import reliability
from mcvr.inputs import Array, as_reals
from mcvr.methods.cumulants import Cumulants, as_cumulants

ROOT_TWO_PI = np.sqrt(2 * np.pi)
UNDERFLOW, NEGLIGIBLE = 745, 40  # exp(-745) rounds to 0, and 1 - exp(-40) to 1
MAX_SKEWNESS = 3  # a Gamma law this skewed has its tail wrong by several per cent
MOST_TERMS = 1_000_000


def saddlepoint_density(law: Cumulants, x: ArrayLike, *, renormalize: bool = False) -> Any:
    """Approximate the density at x by exp(ψ(λ) − λx) / √(2π ψ''(λ)), where ψ'(λ) = x.

    Parameters
    ----------
    law : Cumulants
    x : float or array
        Outside the support, or at an end of it, the density is 0. For a lattice law the result
        is P(X = x): exact at the ends, and 0 between whole numbers.
    renormalize : bool
        Divide by the approximation's total mass.

    Examples
    --------
    >>> print(f"{saddlepoint_density(Cumulants.noncentral_chi2(6, 4), 10):.6f}")
    0.075393
    """
    law, x = as_cumulants(law), _as_points(x)
    density = np.zeros(x.shape)
    inner = _worth_solving(law, x, UNDERFLOW)
    if law.lattice:
        inner &= x == np.floor(x)
        for end in filter(np.isfinite, law.support):
            density[x == end] = np.exp(-law.rate(end))
    if inner.any():
        tilt = law.saddlepoint(x[inner])
        height = 1 / (ROOT_TWO_PI * np.sqrt(law.variance(tilt)))
        density[inner] = height * np.exp(law(tilt) - tilt * x[inner])
    return (density / _total_mass(law) if renormalize else density)[()]


def saddlepoint_tail(law: Cumulants, x: ArrayLike) -> Any:
    """Approximate P(X > x) by the formula of Lugannani and Rice.

    Parameters
    ----------
    law : Cumulants
        A lattice law gets the continuity correction. Its P(X ≥ k) is the tail at k − 1.
    x : float or array
        Any values, the mean and points outside the support included.

    Warns
    -----
    ReliabilityWarning
        If the law is too skewed for the formula. The result still lies in [0, 1].

    Examples
    --------
    >>> saddlepoint_tail(Cumulants.gamma(10), [-1, 10, 22.657373]).round(5)
    array([1.     , 0.45795, 0.001  ])
    """
    law, x = as_cumulants(law), _as_points(x)
    if law.lattice:
        x = np.asarray(np.floor(x) + 0.5)
    tail = np.array(x < law.mean(), dtype=float)
    inner = _worth_solving(law, x, NEGLIGIBLE)
    if law.lattice:
        # Half a step from an end, one atom decides the tail, and its size is known exactly.
        lower, upper = law.support
        if np.isfinite(lower):
            tail[x - 0.5 == lower] = -np.expm1(-law.rate(lower))
        if np.isfinite(upper):
            tail[x + 0.5 == upper] = np.exp(-law.rate(upper))
        inner &= (lower + 0.5 < x) & (x < upper - 0.5)
    if inner.any():
        tail[inner] = _lugannani_rice(law, x[inner])
    return tail[()]


def _lugannani_rice(law: Cumulants, x: Array) -> Array:
    tilt = law.saddlepoint(x)
    z, v = _distances(law, tilt, x)
    # At the mean 1/v - 1/z is smooth, but is the difference of two infinities. Bridge the gap
    # with a polynomial through points on both sides, where rounding has not yet spoilt it.
    gap = 0.02 * min(law._scale, 1 if law.lattice else np.inf)
    nodes = gap * np.array([-3, -2, -1, 1, 2, 3])
    z_nodes, v_nodes = _distances(law, nodes, law.mean(nodes))
    bridge = Polynomial.fit(nodes, 1 / v_nodes - 1 / z_nodes, 5)
    near = np.abs(tilt) < gap
    correction = np.empty_like(x)
    correction[~near] = 1 / v[~near] - 1 / z[~near]
    correction[near] = bridge(tilt[near])
    z[near] = v[near] / (1 - correction[near] * v[near])

    tail = ndtr(-z) + np.exp(-z * z / 2) / ROOT_TWO_PI * correction
    skewed = not law.lattice and abs(6 * bridge(0)) > MAX_SKEWNESS
    if skewed or tail.min() < -1e-300 or tail.max() > 1 + 1e-12:
        reliability.warn(["This law is too skewed for the saddlepoint tail. Simulate it instead."])
    return tail.clip(0, 1)


def _distances(law: Cumulants, tilt: Array, x: Array) -> tuple[Array, Array]:
    """Measure the way from the mean to x twice: by the rate function, and by the tilt."""
    z = np.sign(tilt) * np.sqrt(2 * np.maximum(tilt * x - law(tilt), 0))
    return z, (2 * np.sinh(tilt / 2) if law.lattice else tilt) * np.sqrt(law.variance(tilt))


def _worth_solving(law: Cumulants, x: Array, depth_below: float) -> Any:
    """Leave out points outside the support, and those whose Chernoff bound is negligible."""
    tilts = law._ladder[0]
    points, exponent = x.clip(-1e300, 1e300), np.zeros(x.shape)
    with np.errstate(over="ignore"):
        for tilt in tilts[[0, -1]]:
            exponent = np.maximum(exponent, tilt * points - law(tilt))
    matters = exponent < np.where(x < law.mean(), depth_below, UNDERFLOW)
    return (law.support[0] < x) & (x < law.support[1]) & matters


def _total_mass(law: Cumulants) -> float:
    tilts, means = law._ladder
    rates = tilts * means - law(tilts)
    # Keep the rungs that hold any mass, and one more on each side.
    kept = np.flatnonzero(rates < NEGLIGIBLE)
    rungs = slice(max(kept[0] - 1, 0), kept[-1] + 2)
    if law.lattice:
        fine = np.linspace(tilts[rungs][0], tilts[rungs][-1], 2000)
        x = law.mean(fine)
        x = x[fine * x - law(fine) < 2 * NEGLIGIBLE]
        low, high = np.floor(x[0]) - 1, np.ceil(x[-1]) + 1
        if high - low > MOST_TERMS:
            raise ValueError(
                "This law is too wide to sum, and needs no renormalising: leave it off."
            )
        return float(saddlepoint_density(law, np.arange(low, high + 1)).sum())
    if min(rates[0], rates[-1]) < NEGLIGIBLE / 2:
        raise ValueError(
            "Some of the mass is beyond the reach of any tilt, so it cannot be added up. "
            "Check domain=, or leave renormalize off."
        )
    # With x = ψ'(λ) and dx = ψ''(λ) dλ, the integral needs no root finding.
    nodes, weights = legendre.leggauss(24)
    widths = np.diff(tilts[rungs])[:, None] / 2
    tilt = tilts[rungs][:-1, None] + widths * (nodes + 1)
    heights = np.sqrt(law.variance(tilt)) * np.exp(law(tilt) - tilt * law.mean(tilt))
    return float(np.sum(heights * widths * weights) / ROOT_TWO_PI)


def _as_points(x: ArrayLike) -> Array:
    points = as_reals(x, "x")
    if np.isnan(points).any():
        raise ValueError("x holds NaN. Mend those entries or leave them out.")
    return points
