"""Tasks with no randomness: numbers, deterministic functions and proofs."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from mcvr.homework.cases import Case
from mcvr.homework.feedback import Finding, Verdict
from mcvr.homework.running import Run, as_numbers, call, own_work, quietly, require_function
from mcvr.homework.tasks import Task


@dataclass(frozen=True, kw_only=True)
class Proof(Task):
    """A written answer, marked by a person with the guide in the master notebook."""

    manual: ClassVar[bool] = True

    def check(self, answer: object = None, *, seed: int = 0) -> Verdict:
        return self._verdict("manual", message="A person marks this one.")


@dataclass(frozen=True, kw_only=True)
class Number(Task):
    """A number, or a short vector of them.

    Parameters
    ----------
    value : callable
        Computes the answer, from no arguments.
    digits : int or None
        Accept the value rounded to this many significant digits or more, and anything within a
        relative error of half of ``10**-digits``. None asks for the exact value.
    atol : float, or one for each entry
        An absolute error that is accepted too, for an answer that is zero or is simulated.
    """

    value: Callable[[], Any]
    digits: int | None = 2
    atol: float | Sequence[float] = 0.0

    def _judge(self, answer: Any, seed: int) -> Verdict:
        exact = np.asarray(self.value(), dtype=float)
        if isinstance(answer, list | tuple) and answer and all(x is Ellipsis for x in answer):
            return self.check(None)
        wanted = f"a list of {exact.size} numbers" if exact.ndim == 1 else "a single number"
        wanted = f"an array of shape {exact.shape}" if exact.ndim > 1 else wanted
        given = as_numbers(answer, wanted)
        given = as_numbers(given.squeeze() if exact.size > 1 else given, wanted, exact.shape)
        right = self._agree(given, exact)
        if right.all():
            return self._verdict("passed")
        findings = [Finding("Right value", False, _tally(right))]
        for mistake in self.mistakes:
            if mistake.like and self._agree(given, np.asarray(mistake.like(), float)).all():
                return self._failed(findings, mistake)
        if (right | self._agree(-given, exact)).all():
            return self._failed(findings, "wrong_sign")
        coarse = right | _is_rounding(given, exact, range(1, self.digits or 1))
        return self._failed(findings, "too_coarse" if coarse.all() else "wrong_value")

    def _agree(self, given: np.ndarray, exact: np.ndarray) -> np.ndarray:
        atol: Any = np.asarray(self.atol)
        if self.digits is None:
            return np.isclose(given, exact, rtol=1e-12, atol=atol)
        near = np.isclose(given, exact, rtol=0.5 * 10.0**-self.digits, atol=atol)
        return near | _is_rounding(given, exact, [self.digits])


def _tally(right: np.ndarray) -> str:
    """Say which entries of a list to work on, counting from 1 as the questions do."""
    if right.ndim == 0:
        return ""
    if right.ndim > 1 or not right.any():
        return f"{right.sum()} of the {right.size} entries are right."
    *others, last = (str(i + 1) for i in np.flatnonzero(~right))
    wrong = f"entries {', '.join(others)} and {last}" if others else f"entry {last}"
    return f"All is right but {wrong}."


def _is_rounding(given: np.ndarray, exact: np.ndarray, digits: Sequence[int]) -> np.ndarray:
    found = np.zeros(exact.shape, dtype=bool)
    for count in digits:
        for nudge in (1 - 1e-12, 1 + 1e-12):  # A tie may be rounded either way.
            rounded = [float(f"{x * nudge:.{count}g}") for x in exact.flat]
            found |= np.isclose(given, np.reshape(rounded, exact.shape), rtol=1e-9, atol=0)
    return found


@dataclass(frozen=True, kw_only=True)
class Function(Task):
    """A deterministic function, ``answer(*case.args)``, tried on inputs the student has not seen.

    Parameters
    ----------
    cases : callable
        Makes a list of `Case` from a generator. Each ``exact`` is a number, an array, or a
        tuple of those.
    rtol, atol : float
        The relative and absolute errors accepted.
    through : callable, optional
        Where many results are right, maps the result (as an array) and the case to something
        that is unique, for comparison with ``exact``.
    allow : bool or collection of str
        The mcvr methods that may be called, or True for all.
    """

    cases: Callable[[np.random.Generator], Sequence[Case]]
    rtol: float = 1e-6
    atol: float = 0.0
    through: Callable[[np.ndarray, Case], Any] | None = None
    allow: bool | Collection[str] = False

    def _judge(self, answer: Any, seed: int) -> Verdict:
        cases = self.cases(self._rng(seed))
        require_function(answer, self.name, list(cases[0].args))
        with quietly():
            with own_work(self.allow):
                results = [self._result(answer, cases[0])]
            results += [self._result(answer, case) for case in cases[1:]]
            exact = [_flatten(case.exact) for case in cases]
            wrong = [i for i in range(len(cases)) if not self._agree(results[i], exact[i])]
            if not wrong:
                return self._verdict("passed", findings=(Finding("Right on unseen inputs", True),))
            detail = f"Wrong on {len(wrong)} of {len(cases)}{_describe(cases[wrong[0]])}."
            findings = [Finding("Right on unseen inputs", False, detail)]
            for mistake in self.mistakes:
                if mistake.like and all(
                    self._agree(result, self._predict(mistake.like, case))
                    for result, case in zip(results, cases, strict=True)
                ):
                    return self._failed(findings, mistake)
        flipped = all(self._agree(-r, e) for r, e in zip(results, exact, strict=True))
        return self._failed(findings, "wrong_sign" if flipped else "wrong_value")

    def _result(self, answer: Callable[..., Any], case: Case) -> np.ndarray:
        result = call(answer, Run(case))
        if self.through:
            through, array = self.through, as_numbers(result, "numbers")
            # A result of the wrong shape may make `through` raise; that is the student's error.
            result = call(lambda: through(array, case), Run(Case(None)))
        if not isinstance(case.exact, tuple):
            return _shaped_like(result, case.exact)
        size = len(case.exact)
        if not isinstance(result, tuple | list) or len(result) != size:
            result = as_numbers(result, f"{size} results", (size,))
        return np.concatenate([_shaped_like(r, e) for r, e in zip(result, case.exact, strict=True)])

    def _predict(self, like: Callable[..., Any], case: Case) -> np.ndarray:
        result = like(*case.args.values())
        return _flatten(self.through(np.asarray(result), case) if self.through else result)

    def _agree(self, given: np.ndarray, exact: np.ndarray) -> bool:
        zero = np.where(exact == 0, 1e-12 * np.abs(exact).max(initial=0), 0)
        return given.shape == exact.shape and bool(
            np.all(np.abs(given - exact) <= self.rtol * np.abs(exact) + self.atol + zero)
        )


def _shaped_like(result: object, exact: Any) -> np.ndarray:
    shape = np.shape(exact)
    wanted = f"an array of shape {shape}" if shape else "a single number"
    return as_numbers(result, wanted, shape).ravel()


def _flatten(result: Any) -> np.ndarray:
    parts = result if isinstance(result, tuple) else (result,)
    return np.concatenate([np.asarray(part, dtype=float).ravel() for part in parts])


def _describe(case: Case) -> str:
    """Give the student a failing input to try, if it is short enough to type."""
    if not case.args or not all(isinstance(x, int | float | np.number) for x in case.args.values()):
        return ""
    return ", such as `" + ", ".join(f"{k}={v:.10g}" for k, v in case.args.items()) + "`"
