"""Judge an estimator by running it many times."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from mcvr.homework import diagnosis, running, scores
from mcvr.homework.cases import Case
from mcvr.homework.diagnosis import BUDGET, EFFICIENCY, ERROR, MEAN
from mcvr.homework.feedback import Finding, Verdict
from mcvr.homework.mistakes import Mistake
from mcvr.homework.running import Run
from mcvr.homework.scores import Trial
from mcvr.homework.tasks import Stop, Task

# Runs come in batches. A check ends when every score is below CLEAR, when one is above GROSS, or
# after BATCHES. Only then is a criterion failed, by a score above LIMIT.
CLEAR, LIMIT, GROSS = 2.5, 5.0, 8.0
BATCHES = 4

# The runs of each case whose points and values are kept as evidence.
RECORDED = 4

# Slips that any estimator can make are explained in the first lesson.
BASICS = "The estimator and its standard error"

_UNEXPLAINED = {
    MEAN: "biased",
    BUDGET: "over_budget",
    ERROR: "dishonest_error",
    EFFICIENCY: "inefficient",
}


@dataclass(frozen=True, kw_only=True)
class Estimator(Task):
    """A function ``answer(*case.args, n, rng)`` that returns ``(estimate, stderr)``.

    Parameters
    ----------
    cases : callable
        Makes a short list of `Case` from a generator.
    n : int
        The budget of each run.
    runs : int
        The runs in a batch, shared among the cases; each case gets at least 16.
    efficiency : float, optional
        The efficiency to reach, against each case's ``variance``.
    levels : sequence of float
        Makes the task a contest. The first efficiency passes, and each one reached earns an
        equal share of the points.
    error_bar : bool
        If False, the function returns the estimate alone.
    slack : float
        The factor by which an honest error bar may be too wide or too narrow.
    allow : bool or collection of str
        The mcvr methods that may be called, or True for all.
    """

    cases: Callable[[np.random.Generator], Sequence[Case]]
    n: int = 500
    runs: int = 96
    efficiency: float | None = None
    levels: Sequence[float] = ()
    error_bar: bool = True
    slack: float = 1.1
    allow: bool | Collection[str] = False

    def _judge(self, answer: Any, seed: int) -> Verdict:
        cases = self.cases(self._rng(seed))
        try:
            return self._judge_runs(answer, cases, seed)
        except Stop as stop:
            if stop.kind != "constant":
                raise
            # Where every draw is a hit, a wrong weight leaves nothing random. Name that first.
            with running.quietly():
                estimate = self._probe(answer, cases[0], self.n, seed)[0]
            for mistake in self.mistakes:
                if mistake.mean and np.isclose(estimate, mistake.mean(cases[0]), rtol=1e-3, atol=0):
                    detail = "Every run gives the same wrong value."
                    return self._failed([Finding(MEAN, False, detail)], mistake)
            raise

    def _judge_runs(self, answer: Any, cases: Sequence[Case], seed: int) -> Verdict:
        running.require_function(answer, self.name, [*cases[0].args, "n", "rng"])
        with running.quietly():
            probe = partial(self._probe, answer, cases[0], self.n, seed)
            running.require_repeatable(probe, self.allow)
            trials = [Trial(case, ()) for case in cases]
            for _ in range(BATCHES):
                trials = self._extend(answer, trials, seed)
                running.require_variety(answer, [list(trial.estimates) for trial in trials])
                if running.integrands(cases[0]) and not all(t.runs[0].calls for t in trials):
                    raise Stop("failed", "integrand_unused")
                found = self._scores(trials)
                if not CLEAR <= max(found.values()) <= GROSS:
                    break
            ok = {criterion: score <= LIMIT for criterion, score in found.items()}
            overspent = self._overspent(answer, trials, seed)
            if overspent or running.integrands(cases[0]):
                ok[BUDGET] = not overspent
            return self._conclude(trials, ok, overspent, seed)

    def _run(self, answer: Callable[..., Any], run: Run, key: Sequence[int]) -> Run:
        result = running.call(answer, run, key)
        if hasattr(result, "value") and hasattr(result, "stderr"):
            result = (result.value, result.stderr) if self.error_bar else result.value
        if not self.error_bar:
            run.estimate = float(running.as_numbers(result, "one number, the estimate", ()))
            return run
        pair = running.as_numbers(result, "two numbers, `(estimate, stderr)`", (2,))
        run.estimate, run.stderr = pair
        if run.stderr < 0:
            message = "The second number returned is negative, which a standard error cannot be."
            raise Stop("error", "wrong_form", f"{message} Return `(estimate, stderr)`.")
        return run

    def _probe(self, answer: Callable[..., Any], case: Case, n: int, seed: int) -> np.ndarray:
        run = self._run(answer, Run(case, n), self._key(seed, 0))
        return np.array([run.estimate, run.stderr] if self.error_bar else [run.estimate])

    def _extend(
        self, answer: Callable[..., Any], trials: Sequence[Trial], seed: int, stream: int = 0
    ) -> list[Trial]:
        """Add a batch of runs to each trial."""
        size = max(16, self.runs // len(trials))
        longer = []
        for i, trial in enumerate(trials):
            runs = list(trial.runs)
            for j in range(len(runs), len(runs) + size):
                run = Run(trial.case, self.n, recorded=j < RECORDED)
                runs.append(self._run(answer, run, self._key(seed, stream, i, j)))
            longer.append(Trial(trial.case, runs))
        return longer

    def _target(self, case: Case) -> float | None:
        return case.efficiency or self.efficiency or next(iter(self.levels), None)

    def _variance(self, case: Case, efficiency: float | None) -> float:
        """The variance of an estimate with this efficiency."""
        if case.variance is None or efficiency is None:
            raise ValueError(f"Every case of {self.id} needs a `variance` and a target.")
        return case.variance / (efficiency * self.n)

    def _scores(self, trials: Sequence[Trial]) -> dict[str, float]:
        found = {MEAN: scores.bias_score(trials)}
        if self.error_bar:
            found[ERROR] = scores.honesty_score(trials, self.slack)
        if self._target(trials[0].case):
            allowed = [self._variance(t.case, self._target(t.case)) for t in trials]
            # An honest error bar measures the variance far more closely than the runs do.
            claims = found.get(ERROR, np.inf) <= LIMIT
            found[EFFICIENCY] = scores.shortfall_score(trials, allowed, claims)
        # Estimates so large that their squares overflow leave a score undefined.
        return {name: np.inf if np.isnan(score) else score for name, score in found.items()}

    def _overspent(self, answer: Any, trials: Sequence[Trial], seed: int) -> str | None:
        """The kind of mistake made with the budget, if any."""
        case = trials[0].case
        if running.integrands(case):
            most = max(run.cost for trial in trials for run in trial.runs)
            return "over_budget" if most > self.n + 1e-6 else None
        if not self.error_bar:
            return None  # A quantile may well stay the same when more draws are added.
        once, twice = (self._probe(answer, case, n, seed) for n in (self.n, 2 * self.n))
        return "n_ignored" if once[0] == twice[0] and once[1] == twice[1] > 0 else None

    def _conclude(
        self, trials: Sequence[Trial], ok: dict[str, bool], overspent: str | None, seed: int
    ) -> Verdict:
        efficiencies = [
            self._variance(t.case, 1) / (t.claimed if ok.get(ERROR) else t.actual) ** 2
            for t in trials
            if EFFICIENCY in ok
        ]
        efficiency = scores.geometric_mean(efficiencies) if efficiencies else None
        findings = [
            Finding(criterion, kept, "" if kept else self._detail(criterion, trials, efficiencies))
            for criterion, kept in ok.items()
        ]
        findings.append(Finding("Randomness taken from rng", True))
        failed = [criterion for criterion in _UNEXPLAINED if not ok.get(criterion, True)]
        mistake: Mistake | str | None = diagnosis.conclusive(self.mistakes, trials)
        if mistake:
            findings.append(Finding("Method as asked", False))
        elif failed:
            unexplained = overspent if failed[0] == BUDGET else _UNEXPLAINED[failed[0]]
            mistake = self._diagnose(trials, failed, seed) or unexplained
        if mistake:
            return replace(self._failed(findings, mistake), efficiency=efficiency)
        verdict = self._verdict("passed", findings=tuple(findings), efficiency=efficiency)
        return self._rank(verdict, trials) if self.levels else verdict

    def _diagnose(
        self, trials: Sequence[Trial], failed: Sequence[str], seed: int
    ) -> Mistake | None:
        def imitate(like: Callable[..., Any]) -> list[Trial]:
            return self._extend(like, [Trial(trial.case, ()) for trial in trials], seed, stream=1)

        misfits = [(diagnosis.misfit(m, trials, failed, imitate), m) for m in self.mistakes]
        fits = [pair for pair in misfits if pair[0] <= 1]
        if fits:
            return min(fits, key=lambda pair: pair[0])[1]
        if MEAN in failed and diagnosis.sign_reversed(trials):
            return Mistake("wrong_sign", self.section)
        kind = diagnosis.slip(trials, failed, self.n)
        return Mistake(kind, BASICS, lesson="01") if kind else None

    def _detail(self, criterion: str, trials: Sequence[Trial], efficiencies: list[float]) -> str:
        """Describe a failure without giving away the true value."""
        if criterion == MEAN:
            worst = max(trials, key=lambda t: scores.bias_score([t]))
            side = "high" if worst.mean > worst.case.exact else "low"
            return f"Over {len(worst.runs)} runs on one problem, the average is clearly too {side}."
        if criterion == ERROR:
            worst = max(trials, key=lambda t: abs(np.log(t.claimed / t.actual)))
            return (
                f"You report about {_rough(worst.claimed if worst.stderrs.any() else 0)}, but "
                f"from run to run the estimate varies by about {_rough(worst.actual)}."
            )
        if criterion == EFFICIENCY:
            targets = [self._target(trial.case) or 1 for trial in trials]
            i = np.argmin(np.divide(efficiencies, targets))
            target = _rough(targets[i], digits=4)
            return f"It is about {_rough(efficiencies[i])}, and the target is {target}."
        if not running.integrands(trials[0].case):
            return "Doubling `n` changed nothing."
        most = max(run.cost for trial in trials for run in trial.runs)
        return f"A run made {most:,.0f} evaluations on a budget of {self.n:,}."

    def _rank(self, verdict: Verdict, trials: Sequence[Trial]) -> Verdict:
        """Give a contest entry its share of the points."""
        efficiency = verdict.efficiency or 0.0
        actual = scores.geometric_mean([self._variance(t.case, 1) / t.actual**2 for t in trials])
        df = sum(trial.df for trial in trials)
        reached = 1 + sum(
            efficiency >= level and scores.excess_score([level / actual], [df]) <= LIMIT
            for level in self.levels[1:]
        )
        message = f"Efficiency about {_rough(efficiency)}: level {reached} of {len(self.levels)}."
        if reached < len(self.levels):
            message += f" The next level is {self.levels[reached]:,.10g}."
        return replace(verdict, points=self.points * reached / len(self.levels), message=message)


def _rough(x: float, digits: int = 2) -> str:
    return f"{float(f'{x:.{digits}g}'):,.10g}"
