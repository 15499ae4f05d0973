"""From a sample to an `Estimate`: fit it, judge its error bar, and restore its units."""

import math
from dataclasses import replace

import numpy as np

from mcvr import reliability
from mcvr.estimate import Estimate
from mcvr.fitting import Fit, fit_rows
from mcvr.inputs import Array
from mcvr.moments import Moments
from mcvr.sampling import Sample


def conclude(sample: Sample, *, spent: int = 0) -> Estimate:
    """Return the estimate from independent draws in strata, and warn if it is in doubt.

    `spent` counts any evaluations made before the sample was drawn.
    """
    fit = fit_rows(sample.integrand, sample.moments, sample.weights)
    shape, doubts = _examine(sample, fit, sample.witness.values)
    strata = sum(map(len, sample.weights))
    doubts += reliability.size_doubts(sample.draws, strata, fit.df, fit.combination, shape.sharing)
    doubts = (doubts + fit.doubts) or _step_doubts(sample, fit)
    df = reliability.skewed_df(fit.df, shape)
    return _estimate(sample, replace(fit, df=df, doubts=doubts), spent)


def conclude_replicates(sample: Sample) -> Estimate:
    """Return the estimate from independent copies of a point set, one in each group."""
    pooled = fit_rows(sample.integrand, sample.moments, sample.weights)
    witness, seen = sample.witness, list(sample.first_sets)
    if not seen or witness.group > seen[-1].group:
        seen.append(witness)
    _, doubts = _examine(sample, pooled, np.concatenate([w.values for w in seen], axis=1))
    if len(sample.groups) == 1:
        doubts.append(reliability.ONE_REPLICATE)
        return _estimate(sample, replace(pooled, variance=math.nan, df=0.0, doubts=doubts))
    # Points within a set depend on each other. Only the means of whole sets are independent.
    means = Moments.of(np.stack([m.mean for m in sample.moments], axis=1))
    scatter = means.scatter * means.unit[:, None, None] * means.unit[:, None]
    sets = Moments(means.count, sample.unit, means.mean * means.unit[:, None], scatter)
    fit = fit_rows(sample.integrand, [sets], [np.ones(1)])
    ranked = np.sort(_combined(sample, pooled.combination, witness.values), axis=None)
    spread = math.sqrt(fit.variance * sets.count) * sample.groups[0].draws
    doubts = (doubts + fit.doubts) or reliability.jump_doubts(ranked, spread, sets.count)
    df = reliability.replicated_df(fit.df, ranked, spread)
    return _estimate(sample, replace(fit, df=df, doubts=doubts))


def _combined(sample: Sample, combination: Array, raw: Array) -> Array:
    """Combine the rows of a block of raw values."""
    return np.asarray(np.einsum("i,ids->ds", combination, raw / sample.unit[:, None, None]))


def _examine(sample: Sample, fit: Fit, raw: Array) -> tuple[reliability.Imbalance, list[str]]:
    """Return how unevenly a block of raw values shares the variance, and the doubts it raises."""
    integrand, group = sample.integrand, sample.groups[sample.witness.group]
    values = _combined(sample, fit.combination, raw)
    shape = reliability.imbalance(values, group.weights / group.draws, fit.variance)
    parts = []
    if integrand.has_controls:
        # A good control shrinks the bulk and leaves the tail, which then only looks like a power
        # law. A true one must come from f itself, or from a control with a given coefficient.
        own = np.arange(len(raw)) < integrand.first_control
        given = raw[integrand.control_rows(fitted=False)] * (fit.combination[0] / sample.unit[0])
        parts = [_combined(sample, fit.combination * own, raw) + given.sum(axis=0), *given]
    return shape, reliability.shape_doubts(shape, values, *parts)


def _step_doubts(sample: Sample, fit: Fit) -> list[str]:
    """Line up the means of thinly sampled, equal strata, and look for a step between them."""
    groups = sample.groups
    if groups[0].places is None or min(group.draws for group in groups) >= reliability.FEW:
        return []
    strata = sum(map(len, sample.weights))
    means, draws = np.empty(strata), np.empty(strata, dtype=np.int8)
    for group, m in zip(groups, sample.moments, strict=True):
        means[group.places] = np.einsum("i,is->s", fit.combination, m.mean)
        draws[group.places] = min(group.draws, reliability.FEW)
    return reliability.step_doubts(means, draws, math.sqrt(fit.variance) / groups[0].weights[0])


def _estimate(sample: Sample, fit: Fit, spent: int = 0) -> Estimate:
    integrand, unit, doubts = sample.integrand, sample.unit, fit.doubts
    ess = _effective_size(sample) if integrand.weighted else None
    if ess is not None and integrand.self_normalized:
        doubts = doubts + reliability.weight_doubts(ess)
    # Dividing by the mean weight also divides out the weights' unit.
    scale = float(unit[0] / unit[1] if integrand.self_normalized else unit[0])
    fitted = integrand.control_rows(fitted=True)
    beta = -fit.combination[fitted] / fit.combination[0] * unit[0] / unit[fitted]
    return Estimate(
        fit.value * scale,
        math.sqrt(fit.variance) * scale,
        spent + sum(group.draws * group.cost for group in sample.groups),
        fit.df,
        beta=beta if fitted else None,
        ess=ess,
        doubts=reliability.warn(doubts),
    )


def _effective_size(sample: Sample) -> float:
    total = first = second = 0.0
    for m, w in zip(sample.moments, sample.weights, strict=True):
        total += w.sum()
        first += np.sum(w * m.mean[1])
        second += np.sum(w * (m.mean[1] ** 2 + m.scatter[1, 1] / m.count))
    return float(sample.draws * first**2 / (second * total)) if second else 0.0
