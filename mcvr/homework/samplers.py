"""Judge a sampler by the distribution of its draws."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from mcvr.homework import running
from mcvr.homework.cases import Case
from mcvr.homework.feedback import Finding, Verdict
from mcvr.homework.running import Run
from mcvr.homework.tasks import Task

# The chance that one comparison wrongly fails. A view of a case makes nine of them.
LEVEL = 1e-8

# A distribution function is least sensitive at its ends, so these tails are counted separately.
TAILS = np.array([1e-2, 1e-3, 1e-9])


@dataclass(frozen=True)
class View:
    """A number computed from each draw, and the law that it should have.

    Parameters
    ----------
    name : str
        What to call it in feedback, such as ``"the sum of the coordinates"``.
    statistic : callable
        Maps the array of draws to one number for each.
    law
        A SciPy distribution, continuous or discrete, or a continuous distribution function.
    """

    name: str
    statistic: Callable[[np.ndarray], np.ndarray]
    law: Any

    def uniforms(self, draws: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Transform the draws so that they are uniform if the law is right."""
        x = self.statistic(draws)
        u = np.asarray(getattr(self.law, "cdf", self.law)(x), dtype=float)
        if hasattr(self.law, "pmf"):
            u = u - rng.random(len(u)) * self.law.pmf(x)  # Spread each atom over its step.
        return np.nan_to_num(u).clip(0, 1)


@dataclass(frozen=True, kw_only=True)
class Sampler(Task):
    """A function ``answer(*case.args, n, rng)`` that returns n draws.

    Parameters
    ----------
    cases : callable
        Makes a short list of `Case` from a generator. Each ``exact`` is a law, as in `View`,
        or a list of views.
    n, runs : int
        The draws in a run, and the runs on each case (at least two).
    dim : int, optional
        The number of coordinates, if a draw is a vector.
    independent : bool
        Whether the draws must be independent of each other.
    allow : bool or collection of str
        The mcvr methods that may be called, or True for all.
    """

    cases: Callable[[np.random.Generator], Sequence[Case]]
    n: int = 4000
    runs: int = 3
    dim: int | None = None
    independent: bool = True
    allow: bool | Collection[str] = False

    def _judge(self, answer: Any, seed: int) -> Verdict:
        cases = self.cases(self._rng(seed))
        running.require_function(answer, self.name, [*cases[0].args, "n", "rng"])
        with running.quietly():
            running.require_repeatable(lambda: self._draw(answer, cases[0], seed, 0), self.allow)
            samples = self._samples(answer, cases, seed, 0)
            running.require_variety(answer, [list(sample) for sample in samples])
            samples = [np.concatenate(list(sample)) for sample in samples]
            rng = self._rng(seed, 1)
            law, dependence = "", ""
            for case, draws in zip(cases, samples, strict=True):
                for view in _views(case):
                    u = view.uniforms(draws, rng)
                    if departure := _departure(u, case.allowance):
                        law = law or f"Looking at {view.name}: {departure}."
                    elif self.independent and _dependent(u, self.n):
                        dependence = "Some draws can be predicted from others."
            findings = [Finding("Right distribution", not law, law)]
            if self.independent and not law:
                findings.append(Finding("Draws independent", not dependence, dependence))
            findings.append(Finding("Randomness taken from rng", True))
            if not law and not dependence:
                return self._verdict("passed", findings=tuple(findings))
            if not law:
                return self._failed(findings, "dependent_draws")
            fits = [
                (self._misfit(m.like, cases, samples, seed), m) for m in self.mistakes if m.like
            ]
        misfit, mistake = min(fits, key=lambda pair: pair[0], default=(np.inf, None))
        return self._failed(findings, mistake if mistake and misfit <= 1 else "wrong_law")

    def _draw(self, answer: Callable[..., Any], case: Case, seed: int, *path: int) -> np.ndarray:
        shape = (self.n,) if self.dim is None else (self.n, self.dim)
        result = running.call(answer, Run(case, self.n), self._key(seed, *path))
        return running.as_numbers(result, f"n draws, an array of shape {shape}", shape)

    def _samples(
        self, answer: Callable[..., Any], cases: Sequence[Case], seed: int, stream: int
    ) -> list[np.ndarray]:
        return [
            np.array([self._draw(answer, case, seed, stream, i, j) for j in range(self.runs)])
            for i, case in enumerate(cases)
        ]

    def _misfit(
        self, like: Callable[..., Any], cases: Sequence[Case], samples: list[np.ndarray], seed: int
    ) -> float:
        """The distance from a wrong sampler's draws, over the most that chance explains."""
        models = [np.concatenate(list(model)) for model in self._samples(like, cases, seed, 1)]
        distance = max(
            stats.ks_2samp(view.statistic(draws), view.statistic(model), method="asymp").statistic
            for case, draws, model in zip(cases, samples, models, strict=True)
            for view in _views(case)
        )
        return float(distance / np.sqrt(np.log(2 / 1e-5) / (self.n * self.runs)))


def _views(case: Case) -> Sequence[View]:
    if isinstance(case.exact, list | tuple):
        return case.exact
    return [View("the draws", lambda x: x, case.exact)]


def _departure(u: np.ndarray, allowance: float) -> str:
    """Say how a sample that should be uniform is not, or return the empty string."""
    m = len(u)
    gaps = (np.arange(m) + 0.5) / m - np.sort(u)
    gap = gaps[np.argmax(np.abs(gaps))]
    # The Dvoretzky-Kiefer-Wolfowitz inequality holds at every sample size.
    if abs(gap) > np.sqrt(np.log(2 / LEVEL) / (2 * m)) + allowance:
        side = "small" if gap > 0 else "large"
        return f"too many values are {side}, and the distribution function is off by {abs(gap):.2f}"
    for name, tail in (("lower", u), ("upper", 1 - u)):
        counts = np.sum(tail[:, None] < TAILS, axis=0)
        if np.any(special.bdtrc(counts - 1, m, TAILS + allowance) < LEVEL / 2):
            return f"too many values are far out in the {name} tail, or beyond it"
        if np.any(special.bdtr(counts, m, (TAILS - allowance).clip(0)) < LEVEL / 2):
            return f"too few values reach the {name} tail"
    return ""


def _dependent(u: np.ndarray, n: int) -> bool:
    """Look for correlation between neighbours, and between the two halves of a run."""
    x = u.reshape(-1, n) - u.mean()
    for lag in (1, n // 2):
        products = x[:, lag:] * x[:, :-lag]
        if abs(products.mean()) * np.sqrt(products.size) > -special.ndtri(LEVEL / 2) * x.var():
            return True
    return False
