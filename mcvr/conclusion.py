"""From the moments of a sample to an estimate with an error bar.

Whatever the points were, we get a mean for each row of the integrand and the covariance of those
means. The estimate is a linear combination of the rows; its variance follows from the covariance.
"""

import math
from dataclasses import dataclass

import numpy as np

from mcvr import reliability
from mcvr.estimate import Estimate
from mcvr.inputs import Array
from mcvr.integrand import Integrand
from mcvr.moments import Moments
from mcvr.sampling import Sample

# Directions in which standardised variables have less variance than this are rounding error.
COLLINEAR = 1e-13


@dataclass(frozen=True)
class _Fit:
    value: float
    variance: float
    df: float
    combination: Array  # the multiple of each row that goes into the estimate
    doubts: list[str]


def conclude(sample: Sample, *, replicated: bool = False, spent: int = 0) -> Estimate:
    """Return the estimate from a sample, and warn if its error bar is in doubt.

    The groups are strata, or else `replicated` copies of one point set. `spent` counts any
    evaluations made before the sample was drawn.
    """
    integrand = sample.groups[0].integrand
    unit = np.max([m.unit for m in sample.moments], axis=0)
    moments = [m.in_units(unit) for m in sample.moments]
    weights = [group.weights for group in sample.groups]
    fit = _fit(integrand, moments, weights)

    witness, group = sample.witness, sample.groups[sample.witness.group]
    first, rows = integrand.first_control, witness.values / unit[:, None, None]
    values = np.einsum("i,ids->ds", fit.combination, rows)
    skew, sharing = reliability.imbalance(values, group.weights / group.draws, fit.variance)
    tails = [values]
    if len(rows) > first:
        # A good control shrinks the bulk and leaves the tail, which then only looks like a power
        # law. Fitted controls cannot make a finite variance infinite, so look without them too.
        tails.append(np.einsum("i,ids->ds", fit.combination[:first], rows[:first]))
    doubts = reliability.shape_doubts(skew, sharing, *tails)
    draws = sum(m.count * len(w) for m, w in zip(moments, weights, strict=True))

    if not replicated:
        strata = sum(map(len, weights))
        doubts += reliability.size_doubts(draws, strata, fit.df, fit.combination, sharing)
        df = reliability.skewed_df(fit.df, skew)
    elif len(moments) == 1:
        fit = _Fit(fit.value, math.nan, 0.0, fit.combination, [reliability.ONE_REPLICATE])
        df = fit.df
    else:
        # Points within a set depend on each other. Only the means of whole sets are independent.
        means = Moments.of(np.stack([m.mean for m in moments], axis=1))
        spread = means.scatter * means.unit[:, None, None] * means.unit[:, None]
        sets = Moments(means.count, unit, means.mean * means.unit[:, None], spread)
        fit = _fit(integrand, [sets], [np.ones(1)])
        deviation = math.sqrt(fit.variance * sets.count)
        df = reliability.replicated_df(fit.df, values, group.draws, deviation)
    doubts += fit.doubts

    ess = None
    if integrand.weighted:
        ess = _effective_size(moments, weights, draws)
        doubts += reliability.weight_doubts(ess) if integrand.self_normalized else []
    # Dividing by the mean weight also divides out the weights' unit.
    scale = float(unit[0] / unit[1] if integrand.self_normalized else unit[0])
    beta = -fit.combination[first:] / fit.combination[0] * unit[0] / unit[first:]
    return Estimate(
        fit.value * scale,
        math.sqrt(fit.variance) * scale,
        spent + sum(group.draws * group.cost for group in sample.groups),
        df,
        beta=beta if len(beta) else None,
        ess=ess,
        doubts=reliability.warn(doubts),
    )


def _fit(integrand: Integrand, moments: list[Moments], weights: list[Array]) -> _Fit:
    pairs = list(zip(moments, weights, strict=True))
    mean = np.sum([(m.mean * w).sum(axis=1) for m, w in pairs], axis=0)
    # What each stratum adds to the covariance of the means.
    parts = [m.scatter * (w * w / (m.count * max(m.count - 1, 1))) for m, w in pairs]
    covariance = np.sum([part.sum(axis=2) for part in parts], axis=0)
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
    if len(mean) > integrand.first_control:
        controls = slice(integrand.first_control, None)
        inverse, rank = pseudo_inverse(covariance[controls, controls])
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

    shares = [np.einsum("i,ijs,j->s", combination, part, combination).clip(0) for part in parts]
    variance = float(sum(share.sum() for share in shares))
    df = float(freedom)
    if variance > 0 and sum(map(len, weights)) > 1:
        # Satterthwaite: only strata that hold some of the variance help to estimate it.
        terms = zip(shares, moments, strict=True)
        df = float(1 / sum(np.sum((s / variance) ** 2) / max(m.count - 1, 1) for s, m in terms))
    if uncontrolled <= 0:
        doubts = [reliability.NO_VARIATION]
    elif rank:
        # Subtracting a near-perfect control leaves rounding error, which is no true zero.
        variance = max(variance, 1e-15 * float(uncontrolled))
    return _Fit(float(value), variance * inflation, max(df - rank, 1.0), combination, doubts)


def pseudo_inverse(covariance: Array) -> tuple[Array, int]:
    """Invert a covariance matrix, ignoring what is redundant. Return the inverse and the rank."""
    # Standardise first, so that a variable in small units is not mistaken for a redundant one.
    deviation = np.sqrt(np.diag(covariance))
    rescale = np.divide(1, deviation, out=np.zeros_like(deviation), where=deviation > 0)
    variances, directions = np.linalg.eigh(covariance * rescale * rescale[:, None])
    real = variances > COLLINEAR * len(variances)
    root = rescale[:, None] * directions[:, real] / np.sqrt(variances[real])
    return root @ root.T, int(real.sum())


def _effective_size(moments: list[Moments], weights: list[Array], draws: int) -> float:
    total = first = second = 0.0
    for m, w in zip(moments, weights, strict=True):
        total += w.sum()
        first += np.sum(w * m.mean[1])
        second += np.sum(w * (m.mean[1] ** 2 + m.scatter[1, 1] / m.count))
    return float(draws * first**2 / (second * total)) if second else 0.0
