"""Signs that an error bar should not be trusted, each with its cause and its mend.

A confidence interval rests on the central limit theorem, which needs many draws to share the
variance. Every check here looks for a way in which a few draws have taken it over.
"""

import math
import sys
import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

from mcvr.inputs import Array

MILD_SKEW, MAX_SKEW = 0.1, 0.33  # of the estimate itself; k hits of a rare event give 1 / sqrt(k)
MAX_TAIL_SHAPE = 0.42  # the variance is infinite from 0.5 on; this allows for the fit's error
FEW = 30  # draws, degrees of freedom or effective draws
DRAWS_PER_COEFFICIENT = 100
LEAST_DF = 4.0  # to which skewness alone can bring an interval

NO_VARIATION = (
    "The draws did not vary, so the standard error is zero. Unless you know the method to be "
    "exact here, a rare event was missed: use importance sampling, or many more draws."
)
ONE_REPLICATE = "One point set gives no error bar. Use several replicates to get one."
SLOW_TAIL = (
    "The largest values fall off so slowly that the variance may be infinite. Remove the "
    "singularity by a change of variables, or use a proposal with heavier tails."
)
HIDDEN_STEP = (
    "The integrand seems to jump or bend sharply where the strata have too few draws to measure "
    f"it, so the error bar may be far too small. Use fewer strata, with {FEW} or more draws each."
)
WRONG_MEAN = (
    "A control averaged much further from its stated mean than chance allows. "
    "Check the means: a wrong one biases the estimate, and the error bar cannot show it."
)


class ReliabilityWarning(UserWarning):
    """The estimate was computed, but its error bar should not be trusted."""


def warn(doubts: list[str]) -> tuple[str, ...]:
    """Raise one warning for all the doubts, at the caller's own line, and return them."""
    if doubts:
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("mcvr."):
            level, frame = level + 1, frame.f_back
        warnings.warn(" ".join(doubts), ReliabilityWarning, stacklevel=level)
    return tuple(doubts)


class Imbalance(NamedTuple):
    """How unevenly the draws of one block hold the variance of an estimate."""

    skew: float = 0.0  # of the estimate, if its other blocks are like this one
    sharing: float = math.inf  # the effective number of draws that hold the block's variance
    share: float = 1.0  # the block's part of the whole variance


def imbalance(values: Array, weights: Array, variance: float) -> Imbalance:
    """Measure a block of shape (draws, strata), given the weight of a draw in each stratum."""
    if variance == 0:
        return Imbalance()
    errors = (values - values.mean(axis=0)) * (weights / math.sqrt(variance))
    squares = errors * errors
    share = float(squares.sum())
    if share < 1e-9:  # only rounding error is left
        return Imbalance()
    skew = float(abs(np.sum(squares * errors))) / share
    return Imbalance(skew, share**2 / float(np.sum(squares * squares)), share)


def skewed_df(df: float, shape: Imbalance) -> float:
    """Return the degrees of freedom that a skewed estimate deserves.

    Skewness takes about skew² / 4 off the coverage of a 95% interval, and Student's t with
    1 / skew² degrees of freedom gives as much back. That is enough for hits of equal size. With a
    long tail, the runs that miss understate their own skewness, so we allow for more than we see.
    """
    if shape.skew <= MILD_SKEW:
        return df
    # One if the large draws are all alike, and less the more they differ.
    evenness = shape.skew**2 * shape.sharing / shape.share
    return min(df, max(evenness**2 / shape.skew**2, LEAST_DF))


def replicated_df(df: float, ranked: Array, spread: float) -> float:
    """Keep a third of the degrees of freedom if one point can move a whole set.

    Even points leave a spike's error to the single point nearest it. The sets are then skewed,
    and there are too few of them to show it. `ranked` holds one set's values in order, and
    `spread` is the standard deviation of a set's total.
    """
    if len(ranked) < FEW:
        return df
    lead = max(ranked[-1] - ranked[-2], ranked[1] - ranked[0])
    return max(df / 3, 1.0) if lead > 2.5 * spread else df


def jump_doubts(ranked: Array, spread: float, sets: int) -> list[str]:
    """Look for a jump whose error is left to one point of each set. See `replicated_df`."""
    if len(ranked) < FEW:
        return []
    at = 4 + int(np.argmax(ranked[5:-4] - ranked[4:-5]))
    jump, around = ranked[at + 1] - ranked[at], ranked[at + 5] - ranked[at - 4]
    # That point falls on the rarer side of the jump in about sets * (spread / jump)² of the sets.
    if jump > max(0.9 * around, spread, 1e-9) and sets * spread**2 < 10 * jump**2:
        return [
            "One jump in the integrand makes nearly all the error, and too few replicates fell on "
            "each side of it to measure that. Use more replicates, or strata with an edge there."
        ]
    return []


def shape_doubts(shape: Imbalance, values: Array, *parts: Array) -> list[str]:
    """Judge a block's values. If they are made of `parts`, a slow tail must show in one too."""

    def slow(sample: Array) -> bool:
        return tail_shape(sample.ravel()) > MAX_TAIL_SHAPE

    # With a light tail, the draws that share the variance grow in proportion to the sample.
    concentrated = shape.sharing < 0.75 * math.sqrt(values.size)
    if concentrated and slow(values) and (not parts or any(map(slow, parts))):
        return [SLOW_TAIL]
    if shape.skew > MAX_SKEW:
        return [
            "A handful of draws carry most of the variance (few hits, or a few huge values), so "
            "the interval is probably too narrow. Use more draws, or importance sampling."
        ]
    return []


def tail_shape(values: Array) -> float:
    """Estimate ξ in P(|Y| > y) ~ y**(-1/ξ), by fitting a generalised Pareto law to the tail."""
    size = min(len(values) // 10, 1000)
    if size < FEW:
        return -math.inf
    distance = np.abs(values - np.median(values[:: max(len(values) // 2000, 1)]))
    top = np.sort(distance)[-size - 1 :]
    # A true power law looks the same however far out we start, so a fit to the far end must
    # agree, to within its own larger error.
    far = max(size // 8, FEW)
    return min(_pareto_shape(top), _pareto_shape(top[-far:]) + 2 / math.sqrt(far))


def _pareto_shape(top: Array) -> float:
    excess = top[1:] - top[0]
    if excess[len(excess) // 4] <= 1e-9 * excess[-1]:  # ties: a discrete tail, not a power law
        return -math.inf
    # For each ratio of shape to scale, the likeliest shape is a mean. Search over the ratio.
    ratios = np.geomspace(0.02, 5, 40) / np.median(excess)
    shapes = np.log1p(ratios[:, None] * excess).mean(axis=1)
    return float(shapes[np.argmax(np.log(ratios / shapes) - shapes)])


def size_doubts(
    draws: int, strata: int, df: float, combination: Array, sharing: float
) -> list[str]:
    """Judge whether enough independent draws stand behind the variance."""
    coefficients = int(np.count_nonzero(combination)) - 1
    # When a few residuals dominate, it takes more draws to learn a coefficient.
    if draws < FEW + DRAWS_PER_COEFFICIENT * coefficients * (5 if sharing < FEW else 1):
        return ["The sample is too small for its error bar to be more than a guess. Raise n."]
    if df < FEW and df < (draws - strata) / 4:
        return [
            "Nearly all the variance comes from strata with very few draws, so it is poorly "
            "estimated. Use fewer strata or optimal allocation, or repeat the run independently."
        ]
    return []


def step_doubts(means: Array, draws: NDArray[np.int8], stderr: float) -> list[str]:
    """Look for a jump or kink that every draw of its stratum fell to one side of.

    Such a stratum looks quiet, but its neighbours give it away. `means` and `draws` run over equal
    strata from left to right, and `stderr` is that of the sum of the means.
    """
    if len(means) < FEW:
        return []
    # A fourth difference cancels a smooth trend. Scaled like this, it gives the height of a jump.
    steps = np.convolve(means, np.array([1, -4, 6, -4, 1]) / 3, "valid")
    noise = max(stderr, 1e-13 * means.max(), -1e-13 * means.min())
    at = np.flatnonzero((steps > noise) | (steps < -noise))
    # With m draws, about 1 / m of a stratum goes unseen.
    m = draws[at + 2]
    return [HIDDEN_STEP] if np.any((np.abs(steps[at]) > noise * m) & (m < FEW)) else []


def control_doubts(surprise: float, rank: int, freedom: float, stuck: bool) -> list[str]:
    """Judge Hotelling's T², which measures how far the controls fell from their stated means."""
    df = freedom - rank + 1
    if stuck or (rank and fdtrc(rank, df, surprise * df / (rank * freedom)) < 1e-6):
        return [WRONG_MEAN]
    return []


def weight_doubts(ess: float) -> list[str]:
    """Judge the effective sample size of self-normalised weights."""
    if ess < 3 * FEW:
        return [
            "A few weights dominate, so the self-normalised estimate is biased and its error bar "
            "too small. Bring the proposal closer to the target, or use more draws."
        ]
    return []
