"""The statistics of repeated runs. Each score is standard normal, or smaller, for correct work."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from mcvr.homework.cases import Case
from mcvr.homework.running import Run


@dataclass(frozen=True)
class Trial:
    """The runs of one estimator on one case."""

    case: Case
    runs: Sequence[Run]

    @cached_property
    def estimates(self) -> np.ndarray:
        return np.array([run.estimate for run in self.runs])

    @cached_property
    def stderrs(self) -> np.ndarray:
        return np.array([run.stderr for run in self.runs])

    @cached_property
    def mean(self) -> float:
        return float(self.estimates.mean())

    @cached_property
    def actual(self) -> float:
        """The deviation of the estimate from run to run."""
        return max(self.rounding, float(self.estimates.std(ddof=1)))

    @cached_property
    def claimed(self) -> float:
        """The root mean square of the standard errors returned."""
        return max(self.rounding, float(np.sqrt(np.mean(self.stderrs**2))))

    @property
    def mean_error(self) -> float:
        """The standard error of `mean`."""
        return max(self.rounding, self.actual / len(self.runs) ** 0.5)

    @cached_property
    def df(self) -> float:
        """Degrees of freedom of the actual variance, cut down if the estimates have long tails."""
        squares = ((self.estimates - self.mean) / self.actual) ** 2
        return (len(self.runs) - 1) * 2 / max(2.0, float(squares.var()))

    @cached_property
    def claimed_df(self) -> float:
        """Degrees of freedom of the claimed variance, from how much the claims vary."""
        return (len(self.runs) - 1) * 2 / max(1e-6, np.var((self.stderrs / self.claimed) ** 2))

    @property
    def rounding(self) -> float:
        """Differences this small are not sampling error."""
        return 1e-12 * abs(self.case.exact) or 1e-15


def bias_score(trials: Sequence[Trial]) -> float:
    """How far the mean is outside its allowance, on the worst case or on all together."""
    scores = []
    for trial in trials:
        error = trial.mean - trial.case.exact
        t = max(abs(error) - trial.case.allowance, 0) / trial.mean_error
        tail = max(special.stdtr(len(trial.runs) - 1, -t), 1e-300)
        scores.append(-special.ndtri(tail) * np.sign(error))
    together = abs(np.sum(scores)) / len(scores) ** 0.5
    return float(max(*np.abs(scores), together, *map(_lopsided_score, trials)))


def _lopsided_score(trial: Trial) -> float:
    """A sign test, for estimates so wild that their spread hides any bias from the t test."""
    errors = trial.estimates - trial.case.exact
    margin = trial.case.allowance + trial.rounding
    one_side = max(np.sum(errors > margin), np.sum(errors < -margin))
    # Skewness can put more than half of an unbiased estimator's runs on one side, but not 3 in 4.
    return float(-special.ndtri(special.bdtrc(one_side - 1, len(errors), 0.75)))


def excess_score(ratios: Sequence[float], dfs: Sequence[float], side: int = 1) -> float:
    """How far variance ratios are above one (below, if `side` is -1), singly or together."""
    ratio = np.append(ratios, np.mean(ratios))
    df = np.append(dfs, len(dfs) ** 2 / np.sum(1 / np.asarray(dfs)))
    # Wilson and Hilferty: the cube root of a chi-squared variable is very nearly normal.
    variance = 2 / (9 * df)
    return float(np.max(side * (np.cbrt(ratio) - 1 + variance) / np.sqrt(variance)))


def honesty_score(trials: Sequence[Trial], slack: float) -> float:
    """How far the actual error is from the claimed, beyond a factor of `slack` either way."""
    ratios = np.array([trial.actual / trial.claimed for trial in trials])
    dfs = [1 / (1 / trial.df + 1 / trial.claimed_df) for trial in trials]
    # The same draws that make one estimate an outlier inflate its claim, so a ratio this far
    # out is not luck, however few degrees of freedom long tails have left.
    if np.all(ratios > 10 * slack) or np.all(ratios < 0.1 / slack):
        return np.inf
    return max(
        excess_score((ratios / slack) ** 2, dfs), excess_score((ratios * slack) ** 2, dfs, -1)
    )


def shortfall_score(trials: Sequence[Trial], variances: Sequence[float], claims: bool) -> float:
    """How far the variance is above that allowed: the actual one, and if `claims` the claimed."""
    allowed = np.asarray(variances)
    actual = np.array([trial.actual for trial in trials]) ** 2 / allowed
    score = excess_score(actual, [trial.df for trial in trials])
    if claims:
        claimed = np.array([trial.claimed for trial in trials]) ** 2 / allowed
        score = max(score, excess_score(claimed, [trial.claimed_df for trial in trials]))
    return score


def geometric_mean(values: Sequence[float]) -> float:
    return float(np.exp(np.mean(np.log(values))))
