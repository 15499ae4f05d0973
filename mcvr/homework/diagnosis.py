"""Match what an estimator did against the signatures of mistakes."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import integrate, stats

from mcvr.homework.mistakes import Mistake
from mcvr.homework.running import Run, integrands
from mcvr.homework.scores import Trial

MEAN = "Right on average"
ERROR = "Error bar honest"
EFFICIENCY = "Efficiency reached"
BUDGET = "Budget kept"

# A prediction fits if it is within this many standard errors of what was observed.
FIT = 4.5


def _first_coordinate(points: np.ndarray) -> np.ndarray:
    return points if points.ndim == 1 else points[:, 0]


def mirrored(run: Run) -> bool:
    """Whether the points come in pairs u and 1 - u, or z and -z. One may be left over."""
    points = run.points()
    if len(points) < 2:
        return False
    # A generic projection is mirrored only if every coordinate is.
    direction = np.sqrt(np.arange(2, 2 + points[0].size))
    x = np.sort(points.reshape(len(points), -1) @ direction)
    for images in (direction.sum() - x, -x):
        nearest = x[np.searchsorted(x, images - 1e-9).clip(max=len(x) - 1)]
        if np.sum(np.abs(nearest - images) > 1e-9) <= 1:
            return True
    return False


def _separate_streams(run: Run) -> bool:
    """Whether most points were used only once, by all the integrands together."""
    if not run.calls:
        return False
    x = np.concatenate([_first_coordinate(points) for _, points, _ in run.calls])
    return len(np.unique(x)) > 0.75 * len(x)


def _halves_independent(run: Run) -> bool:
    """Whether the error bar is that of all the values pooled, and not that of the pairs."""
    if not (mirrored(run) and _plain_average(run) and run.stderr > 0):
        return False
    y = run.values()[np.argsort(_first_coordinate(run.points()))]
    pooled = y.std(ddof=1) / np.sqrt(len(y))
    paired = ((y + y[::-1]) / 2).std() / np.sqrt(len(y) / 2 - 1)
    matches = np.isclose(run.stderr, [pooled, pooled * np.sqrt(2)], rtol=0.02, atol=0)
    return bool(matches.any()) and not np.isclose(run.stderr, paired, rtol=0.02, atol=0)


def _plain_average(run: Run) -> bool:
    y = run.values()
    return y.size > 0 and bool(np.isclose(run.estimate, y.mean(), rtol=1e-9, atol=0))


def _double_cost(run: Run) -> bool:
    x = run.points()
    # Evaluating the same points twice doubles the cost too, but is another mistake.
    return abs(run.cost - 2 * (run.n or 0)) <= 2 and len(np.unique(x, axis=0)) > 0.75 * len(x)


# Kinds known from the record of evaluations: the evidence, and the failure that it explains.
# Evidence that explains None is conclusive by itself.
SEEN: dict[str, tuple[Callable[[Run], bool], str | None]] = {
    "halves_independent": (_halves_independent, None),
    "not_mirrored": (lambda run: bool(run.calls) and not mirrored(run), None),
    "streams_not_common": (_separate_streams, None),
    "cost_per_pair": (_double_cost, BUDGET),
    "strata_unweighted": (_plain_average, MEAN),
    "ratio_missing": (_plain_average, MEAN),
}


def _always(evidence: Callable[[Run], bool], trials: Sequence[Trial]) -> bool:
    return all(evidence(run) for trial in trials for run in trial.runs if run.recorded)


def conclusive(mistakes: Sequence[Mistake], trials: Sequence[Trial]) -> Mistake | None:
    """The first mistake that the record proves, whatever the statistics say."""
    for mistake in mistakes:
        if mistake.seen and mistake.decisive and _always(mistake.seen, trials):
            return mistake
        if mistake.kind in SEEN:
            evidence, explains = SEEN[mistake.kind]
            # One case is enough: on another, the wrong formula may happen to be harmless.
            if explains is None and any(_always(evidence, [trial]) for trial in trials):
                return mistake
    return None


def _mean_misfit(trial: Trial, predicted: float, share: float = 0.05) -> float:
    margin = FIT * trial.mean_error + share * abs(predicted - trial.case.exact)
    return abs(trial.mean - predicted) / (margin + trial.case.allowance)


def _spread_misfit(trial: Trial, predicted: float) -> float:
    return abs(np.log(trial.actual / predicted)) / (0.1 + FIT / np.sqrt(2 * trial.df))


def _unvisited(mistake: Mistake, trial: Trial) -> float:
    """The part of the answer that lies outside the points seen, or in their widest gap."""
    x = np.sort(np.concatenate([run.points() for run in trial.runs if run.recorded]))
    if x.ndim != 1 or len(x) < 2:
        return 0.0
    f = next(iter(integrands(trial.case).values()))
    density = mistake.density or (lambda case, x: 1.0)
    (low, high), gap = mistake.support, np.argmax(np.diff(x))
    return sum(
        integrate.quad(lambda t: f(np.array([t]))[0] * density(trial.case, t), a, b, epsabs=0)[0]
        for a, b in np.clip([(low, x[0]), (x[gap], x[gap + 1]), (x[-1], high)], low, high)
        if a < b
    )


def _likeness(trial: Trial, model: Trial, biased: bool) -> float:
    """Compare runs with those of a wrong solution, by ranks: its tails may be very long."""
    misfit = abs(stats.ranksums(trial.estimates, model.estimates).statistic) / FIT
    if biased:
        # Two ways of writing one mistake may differ a little, as in how they round counts.
        centre = np.median(model.estimates)
        gap = abs(np.median(trial.estimates) - centre)
        return min(misfit, gap / (0.05 * abs(centre - trial.case.exact) + 1e-300))
    if np.isnan(model.stderrs).any():
        return max(misfit, _spread_misfit(trial, model.actual) / np.sqrt(2))
    by_rank = abs(stats.ranksums(trial.stderrs, model.stderrs).statistic) / FIT
    by_size = abs(np.log(np.median(trial.stderrs) / np.median(model.stderrs))) / 0.1
    return max(misfit, min(by_rank, by_size))


def misfit(
    mistake: Mistake,
    trials: Sequence[Trial],
    failed: Sequence[str],
    imitate: Callable[[Callable[..., object]], Sequence[Trial]],
) -> float:
    """How badly a mistake explains the failed criteria. At most one is a fit.

    `imitate` runs a wrong solution on the same cases.
    """
    if mistake.kind in SEEN:
        evidence, explains = SEEN[mistake.kind]
        if explains in failed and _always(evidence, trials):
            return 0.0
    if mistake.kind == "support_missed" and MEAN in failed:
        worst = max(_mean_misfit(t, t.case.exact - _unvisited(mistake, t), 0.2) for t in trials)
        if worst <= 1:
            return worst

    needs = ((mistake.mean, MEAN), (mistake.error_ratio, ERROR), (mistake.efficiency, EFFICIENCY))
    if any(signature and criterion not in failed for signature, criterion in needs):
        return np.inf
    if mistake.efficiency and not mistake.mean and MEAN in failed:
        return np.inf  # A lost efficiency does not explain a bias.
    parts = []
    if mistake.seen:
        parts.append(0.0 if _always(mistake.seen, trials) else np.inf)
    for trial in trials:
        case = trial.case
        if mistake.mean:
            parts.append(_mean_misfit(trial, mistake.mean(case)))
        if mistake.error_ratio:
            parts.append(_spread_misfit(trial, trial.claimed / mistake.error_ratio(case)))
        if mistake.efficiency:
            variance = (case.variance or np.nan) / mistake.efficiency(case) / (trial.runs[0].n or 1)
            parts.append(_spread_misfit(trial, np.sqrt(variance)))
    if mistake.like and set(failed) != {BUDGET}:
        pairs = zip(trials, imitate(mistake.like), strict=True)
        parts += [_likeness(trial, model, MEAN in failed) for trial, model in pairs]
    return float(np.max(parts)) if parts else np.inf


def sign_reversed(trials: Sequence[Trial]) -> bool:
    """Whether the estimates are clearly centred on minus the answer."""
    return all(_mean_misfit(t, -t.case.exact, 0) <= 1 < _mean_misfit(t, 0.0, 0) for t in trials)


def slip(trials: Sequence[Trial], failed: Sequence[str], n: int) -> str | None:
    """The kind of slip in the standard error's formula, if it is one that any task invites."""
    if ERROR not in failed:
        return None
    if MEAN in failed and all(np.isclose(t.claimed, t.case.exact, 0.2, 0) for t in trials):
        return "swapped"
    # Pairs and quadruples make as few as n/4 independent values.
    predictions: dict[str, list[Callable[[Trial], float]]] = {
        "deviation_for_stderr": [
            lambda t: t.claimed / np.sqrt(n),
            lambda t: t.claimed / np.sqrt(n / 2),
            lambda t: t.claimed / np.sqrt(n / 4),
        ],
        "variance_for_stderr": [lambda t: np.sqrt(np.mean(t.stderrs))],
        "stderr_over_n": [lambda t: t.claimed * np.sqrt(n), lambda t: t.claimed * np.sqrt(n / 2)],
    }
    worst, kind = min(
        (max(_spread_misfit(t, actual(t)) for t in trials), kind)
        for kind, forms in predictions.items()
        for actual in forms
    )
    return kind if worst <= 1 else None
