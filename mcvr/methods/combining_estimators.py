"""Combining estimators: the weighted average of several, with the least variance.

Weights that add up to one make the combination equal to one estimator plus multiples of the
others' differences from it. Those differences have mean zero, so they are control variates.
"""

import math
import warnings
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from mcvr import reliability
from mcvr.estimate import Estimate
from mcvr.fitting import pseudo_inverse
from mcvr.inputs import Array, as_array, as_count
from mcvr.methods.control_variates import controlled_mean
from mcvr.methods.crude_monte_carlo import mean
from mcvr.moments import Moments

MAX_ESTIMATORS = 50
ROUNDING = 1e-14  # numbers that agree to this fraction of their size are the same number

DISAGREEMENT = (
    "The estimators disagree by much more than chance allows, so one is biased or has missed a "
    "rare event, and the error bar cannot show it. Compare them one by one with mcvr.mean."
)


@dataclass(frozen=True, repr=False, kw_only=True)
class Combination(Estimate):
    """An `Estimate` that also says what each estimator gave to it.

    Attributes
    ----------
    weights : array
        The multiple of each estimator. They add up to one, and may be negative.
    information : float
        One over the variance of the combination in a single replication.
    information_lost : array
        How much less information there would be without each estimator, the rest reweighted.
    """

    weights: Array = field(compare=False)
    information: float
    information_lost: Array = field(compare=False)

    def __post_init__(self) -> None:
        self.weights.setflags(write=False)
        self.information_lost.setflags(write=False)

    def __repr__(self) -> str:
        weights = ", ".join(f"{round(c, 3) + 0:.3f}" for c in self.weights.tolist())
        return f"{super().__repr__().removesuffix(')')}; weights {weights})"


def combine(samples: ArrayLike, *, costs: ArrayLike | None = None) -> Combination:
    """Return the best linear combination of several unbiased estimators of one quantity.

    The weights are fitted to the same replications. That leaves a bias of order one over their
    number, and a little extra variance, which the error bar includes. Redundant columns do no
    harm. A column that never varied has not measured its own variance, so it gets no weight
    and a `ReliabilityWarning`.

    Parameters
    ----------
    samples : array or data frame of shape (replications, estimators)
        Rows must be independent. Within a row the estimators may share their random numbers.
    costs : array of shape (estimators,), optional
        The evaluations that each estimator uses in one replication: by default one each, and
        zero for one that only reuses the evaluations of others.

    Examples
    --------
    >>> u = np.random.default_rng(1).random(100_000)
    >>> run = combine(np.column_stack([np.exp(u), np.exp(1 - u)]))
    >>> round(run.value, 2), run.weights.round(1).tolist(), run.n_evals
    (1.72, [0.5, 0.5], 200000)
    """
    table = _table(samples)
    count, replications = table.shape
    n_evals = replications * _total_cost(costs, count)
    varied = np.ptp(table, axis=1) > ROUNDING * np.abs(table).max(axis=1)
    weights, lost = np.zeros(count), np.zeros(count)
    if not varied.any():
        centres = table[:, 0]
        agree = np.ptp(centres) <= ROUNDING * np.abs(centres).max()
        doubts = [reliability.NO_VARIATION] + ([] if agree else [DISAGREEMENT])
        return Combination(
            float(centres.mean()),
            0.0,
            n_evals,
            replications - 1.0,
            doubts=reliability.warn(doubts),
            weights=weights + 1 / count,
            information=0.0,
            information_lost=lost,
        )

    table = table[varied]
    run, weights[varied] = _regress(table)
    doubts = [DISAGREEMENT if doubt == reliability.WRONG_MEAN else doubt for doubt in run.doubts]
    if not varied.all():
        doubts.append(
            f"The columns at positions {np.flatnonzero(~varied).tolist()} did not vary and got no "
            "weight. Unless you know them to be exact, they missed a rare event: leave them out."
        )
    deviation = _least_deviation(table)
    if deviation < 1e-7 * _least_deviation(table[[_as_controls(table)[0]]]):
        doubts.append(
            "The combination varied only by rounding error. Unless you know it to be exact, "
            "it has been fitted to too few distinct values: use more replications."
        )
    information = 1 / deviation / deviation
    without = [_least_deviation(np.delete(table, i, axis=0)) for i in range(len(table))]
    shares = [1 - (deviation / other) ** 2 for other in without]
    lost[varied] = [information * share if share > 1e-9 else 0.0 for share in shares]
    return Combination(
        run.value,
        run.stderr,
        n_evals,
        run.df,
        doubts=reliability.warn(doubts),
        weights=weights,
        information=information,
        information_lost=lost,
    )


def _table(samples: ArrayLike) -> Array:
    """Check the samples, and return them with a row for each estimator."""
    table = as_array(samples, "samples", ndim=None)
    if table.ndim != 2 or len(table) <= table.shape[1]:
        raise ValueError(
            "samples must have a column for each estimator, and more rows (replications) than "
            f"columns; got shape {table.shape}. Put estimators side by side with np.column_stack."
        )
    as_count(table.shape[1], "The number of estimators", most=MAX_ESTIMATORS)
    return np.ascontiguousarray(table.T)


def _total_cost(costs: ArrayLike | None, count: int) -> int:
    each = np.ones(count) if costs is None else as_array(costs, "costs")
    if len(each) != count:
        raise ValueError(f"costs needs one number for each estimator: {count}, not {len(each)}.")
    return as_count(sum(as_count(c, "Each cost", least=0) for c in each), "The sum of the costs")


def _as_controls(table: Array) -> tuple[int, Array]:
    """Choose a base estimator. Return it, and each estimator's difference from it."""
    # Any base gives the same answer, but a noisy one would drown the others in its rounding.
    base = int(np.ptp(table, axis=1).argmin())
    differences = table - table[base]
    for difference, noise in zip(differences, ROUNDING * np.abs(table).max(axis=1), strict=True):
        if np.ptp(difference) <= noise:  # do not regress on rounding error
            difference[:] = difference[0] if abs(difference[0]) > noise else 0
    return base, differences


def _regress(table: Array) -> tuple[Estimate, Array]:
    """Return the estimate, with its doubts not yet raised, and the weights."""
    base, differences = _as_controls(table)
    copies = ~differences.any(axis=1)  # the base, and any duplicate of it
    weights = np.zeros(len(table))
    with warnings.catch_warnings(action="ignore", category=reliability.ReliabilityWarning):
        if copies.all():
            run = mean(table[base])
        else:
            controls = differences[~copies]
            run = controlled_mean(table[base], controls.T, np.zeros(len(controls)))
    if run.beta is not None:
        weights[~copies] -= run.beta
    weights[copies] = (1 - weights.sum()) / copies.sum()
    return run, weights


def _least_deviation(table: Array) -> float:
    """Return the standard deviation, in one replication, of the best combination."""
    if len(table) == 0:
        return math.inf
    base, differences = _as_controls(table)
    moments = Moments.of(np.vstack([table[base], differences])[:, :, None])
    covariance = moments.scatter[:, :, 0] / (moments.count - 1)
    total, cross = covariance[0, 0], covariance[0, 1:]
    explained = cross @ pseudo_inverse(covariance[1:, 1:])[0] @ cross
    return math.sqrt(max(total - explained, 1e-15 * total)) * float(moments.unit[0])
