"""The arithmetic of an estimate: its value and variance, from the moments of each stratum.

Whatever the points were, we get a mean for each row of the integrand and the covariance of those
means. The estimate is a linear combination of the rows; its variance follows from the covariance.
"""

from dataclasses import dataclass

import numpy as np

from mcvr import reliability
from mcvr.inputs import Array
from mcvr.integrand import Integrand
from mcvr.moments import Moments

# Directions in which standardised variables have less variance than this are rounding error.
COLLINEAR = 1e-13


@dataclass(frozen=True)
class Fit:
    """An estimate, still in the units of the moments from which it came."""

    value: float
    variance: float
    df: float
    combination: Array  # the multiple of each row that goes into the estimate
    doubts: list[str]


def fit_rows(integrand: Integrand, moments: list[Moments], weights: list[Array]) -> Fit:
    """Find the combination of rows with the least variance. The moments must share their units."""
    pairs = list(zip(moments, weights, strict=True))
    mean = np.sum([(m.mean * w).sum(axis=1) for m, w in pairs], axis=0)
    # Times this, a stratum's scatter is what it adds to the covariance of the means.
    factors = [w * w / (m.count * max(m.count - 1, 1)) for m, w in pairs]
    terms = list(zip(moments, factors, strict=True))
    covariance = np.sum([(m.scatter * factor).sum(axis=2) for m, factor in terms], axis=0)
    freedom = sum((m.count - 1) * len(w) for m, w in pairs)

    value, combination = mean[0], np.eye(len(mean))[0]
    if integrand.self_normalized:
        if mean[1] == 0:
            raise ValueError("Every weight is zero. Move the proposal to where the target lives.")
        # To first order, the error of a ratio is that of (top - ratio * bottom) / bottom.
        value = mean[0] / mean[1]
        combination[:2] = 1 / mean[1], -value / mean[1]
    uncontrolled = combination @ covariance @ combination

    inflation, rank, doubts = 1.0, 0, []
    if controls := integrand.control_rows(fitted=True):
        inverse, rank = pseudo_inverse(covariance[np.ix_(controls, controls)])
        if freedom <= rank:
            raise ValueError(
                f"There are too few independent values to fit {rank} control coefficient(s) and "
                "an error bar. Use more draws or replicates, or give beta."
            )
        beta = inverse @ covariance[controls] @ combination
        value -= beta @ mean[controls]
        combination[controls] = -beta
        # Fitting uses up degrees of freedom, and the error in beta adds a little variance.
        surprise = float(mean[controls] @ inverse @ mean[controls])
        inflation = (freedom + surprise) / (freedom - rank)
        stuck = (np.diag(covariance)[controls] == 0) & (mean[controls] != 0)
        doubts = reliability.control_doubts(surprise, rank, freedom, bool(stuck.any()))

    variance = concentration = 0.0
    for m, factor in terms:
        shares = m.scatter_of(combination) * factor
        variance += float(shares.sum())
        concentration += float(np.sum(shares * shares)) / max(m.count - 1, 1)
    df = float(freedom)
    if concentration > 0 and sum(map(len, weights)) > 1:
        # Satterthwaite: only strata that hold some of the variance help to estimate it.
        df = variance * variance / concentration
    if uncontrolled <= 0:
        doubts = [reliability.NO_VARIATION]
    elif rank:
        # Subtracting a near-perfect control leaves rounding error, which is no true zero.
        variance = max(variance, 1e-15 * float(uncontrolled))
    unit = moments[0].unit
    for row in integrand.control_rows(fitted=False):
        # What a given coefficient subtracted should average zero, up to rounding error.
        shift = mean[row] * combination[0] * unit[row] / unit[0]
        if not doubts and abs(mean[row]) > 1e-9 and shift * shift > variance:
            spread = covariance[row, row]
            surprise = float(mean[row] ** 2 / spread) if spread else np.inf
            doubts = reliability.control_doubts(surprise, 1, df, stuck=False)
    return Fit(float(value), variance * inflation, max(df - rank, 1.0), combination, doubts)


def pseudo_inverse(covariance: Array) -> tuple[Array, int]:
    """Invert a covariance matrix, ignoring what is redundant. Return the inverse and the rank."""
    # Standardise first, so that a variable in small units is not mistaken for a redundant one.
    deviation = np.sqrt(np.diag(covariance))
    rescale = np.divide(1, deviation, out=np.zeros_like(deviation), where=deviation > 0)
    variances, directions = np.linalg.eigh(covariance * rescale * rescale[:, None])
    real = variances > COLLINEAR * len(variances)
    root = rescale[:, None] * directions[:, real] / np.sqrt(variances[real])
    return root @ root.T, int(real.sum())
