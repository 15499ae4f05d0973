"""Call a student's function, watch what it does, and explain what goes wrong."""

import contextlib
import copy
import inspect
import io
import numbers
import random
import sys
import traceback
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from types import FrameType
from typing import Any

import numpy as np

from mcvr.homework.cases import Case, Counted
from mcvr.homework.tasks import Stop

# A run that has spent this many budgets is cut short: it may never end.
RUNAWAY = 20

_METHODS = ("mcvr.methods", "mcvr.sampling")


@dataclass
class Run:
    """One call of a student's function, with what its `Counted` arguments saw."""

    case: Case
    n: int | None = None
    recorded: bool = False
    estimate: float = np.nan
    stderr: float = np.nan
    cost: float = 0.0
    calls: list[tuple[str, np.ndarray, np.ndarray]] = field(default_factory=list)

    def points(self, name: str | None = None) -> np.ndarray:
        """The points given to the named integrand (by default the first), in order."""
        return self._gather(name, 1)

    def values(self, name: str | None = None) -> np.ndarray:
        """What that integrand returned."""
        return self._gather(name, 2)

    def _gather(self, name: str | None, column: int) -> np.ndarray:
        name = name or next(iter(integrands(self.case)), None)
        parts = [call[column] for call in self.calls if call[0] == name]
        return np.concatenate(parts) if parts else np.empty(0)


def integrands(case: Case) -> dict[str, Counted]:
    """The arguments whose evaluations are counted."""
    return {name: arg for name, arg in case.args.items() if isinstance(arg, Counted)}


def _watch(name: str, integrand: Counted, run: Run) -> Callable[..., Any]:
    point = () if integrand.dim is None else (integrand.dim,)

    def watched(u: Any, *args: Any, **kwargs: Any) -> Any:
        u = np.array(u, dtype=float)
        if point and u.shape[-1:] != point:
            raise ValueError(f"{name} takes points of shape (m, {point[0]}), not {u.shape}")
        points = u.reshape(-1, *point)
        run.cost += integrand.cost * len(points)
        if run.n and run.cost > RUNAWAY * run.n:
            raise Stop("failed", "over_budget", f"A run went far past its {run.n:,} evaluations.")
        values = np.asarray(integrand.f(points, *args, **kwargs))
        if run.recorded:
            run.calls.append((name, points, values.astype(float)))
        return values.reshape(u.shape[: u.ndim - len(point)] + values.shape[1:])[()]

    return watched


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Keep a hundred runs' prints and warnings off the screen, and the global state as it was."""
    numpy_state, python_state = np.random.get_state(), random.getstate()  # noqa: NPY002
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            np.errstate(all="ignore"),
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()),
        ):
            yield
    finally:
        np.random.set_state(numpy_state)  # noqa: NPY002
        random.setstate(python_state)


def require_function(answer: object, name: str, parameters: Sequence[str]) -> None:
    """Stop unless the answer can be called with these parameters."""
    if not callable(answer):
        message = f"Pass the function itself, `{name}`, without calling it."
        raise Stop("error", "wrong_form", f"This task needs a function. {message}")
    try:
        inspect.signature(answer).bind(*parameters)
    except TypeError:
        message = f"The checker calls `{name}({', '.join(parameters)})`. Keep those parameters."
        raise Stop("error", "wrong_form", message) from None
    except ValueError:
        pass  # Built-in functions have no signature to inspect.


def call(function: Callable[..., Any], run: Run, key: Sequence[int] | None = None) -> Any:
    """Call the function on the run's case, with a generator seeded by `key` if there is one."""
    args = [
        _watch(name, arg, run)
        if isinstance(arg, Counted)
        # Copied, so that a function which works in place cannot spoil the next run.
        else (copy.deepcopy(arg) if isinstance(arg, np.ndarray | list | dict) else arg)
        for name, arg in run.case.args.items()
    ]
    if key is not None:
        args += [run.n, np.random.default_rng(key)]
    try:
        result = function(*args)
    except Stop:
        raise
    except NotImplementedError:
        result = None
    except (Exception, SystemExit) as error:
        raise Stop("error", "exception", _explain(error, function)) from None
    if result is None or result is Ellipsis:
        message = "Your function returns nothing yet. When it ends in `return`, check again."
        raise Stop("unattempted", None, message)
    return result


def _explain(error: BaseException, function: Callable[..., Any]) -> str:
    source = getattr(getattr(function, "__code__", None), "co_filename", None)
    own = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == source]
    place = f" at `{own[-1].line}`" if own and own[-1].line else ""
    said = f": {str(error)[:300].rstrip('. ')}" if str(error) else ""
    return (
        f"Your function raised {type(error).__name__}{place}{said}. "
        "Call it yourself in a new cell to see the whole traceback."
    )


def as_numbers(result: object, wanted: str, shape: tuple[int, ...] | None = None) -> np.ndarray:
    """Return the result as an array of finite floats, or stop and say what is wrong with it."""
    try:
        array = np.asarray(result)
        if array.dtype == object and all(isinstance(x, numbers.Number) for x in array.flat):
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        array = np.asarray(None)
    if array.dtype.kind not in "biuf":
        kind = {"U": "text", "c": "complex numbers"}.get(array.dtype.kind)
        kind = kind or f"a {type(result).__name__} that cannot be read that way"
        raise Stop("error", "wrong_form", f"Expected {wanted}, but got {kind}.")
    if shape is not None and array.shape != shape:
        got = f"something of shape {array.shape}" if array.ndim else "a single number"
        raise Stop("error", "wrong_form", f"Expected {wanted}, but got {got}.")
    if not np.isfinite(array).all():
        raise Stop(
            "error",
            "not_finite",
            f"The answer contains {'NaN' if np.isnan(array).any() else 'infinity'}. Look for a "
            "division by zero, an overflow, the root or logarithm of a negative number, or the "
            "deviation of fewer than two values.",
        )
    return array.astype(float)


@contextlib.contextmanager
def own_work(allow: bool | Collection[str]) -> Iterator[None]:
    """Stop if the student's code calls an mcvr method, under whatever name it was imported."""
    if allow is True:
        yield
        return
    called: list[str] = []

    def notice(frame: FrameType, event: str, _: object) -> None:
        if event != "call" or not frame.f_globals.get("__name__", "").startswith(_METHODS):
            return
        # Only the way in counts: mcvr, and the integrands that it supplies, may call themselves.
        caller = frame.f_back
        while caller and caller.f_code is not call.__code__:
            if caller.f_globals.get("__name__", "").partition(".")[0] == "mcvr":
                return
            caller = caller.f_back
        name = frame.f_code.co_qualname.partition(".")[0]
        if caller and name.isidentifier() and name not in (allow or ()):
            called.append(name)

    previous = sys.getprofile()
    sys.setprofile(notice)
    try:
        yield
    finally:
        sys.setprofile(previous)
    if called:
        raise Stop("failed", "library_call", f"Your code calls `{called[0]}` from `mcvr`.")


def _global_state() -> tuple[Any, ...]:
    state: Any = np.random.get_state(legacy=False)  # noqa: NPY002
    return [np.asarray(part).tobytes() for part in state["state"].values()], random.getstate()


def require_repeatable(attempt: Callable[[], np.ndarray], allow: bool | Collection[str]) -> None:
    """Stop unless `attempt`, which always passes the same seed, depends on that seed alone."""
    # Move on first, so that reseeding cannot land on the state left by an earlier call.
    np.random.random(), random.random()  # noqa: NPY002
    before = _global_state()
    with own_work(allow):
        first = attempt()
    if _global_state() != before:
        raise Stop("failed", "global_rng")
    if not np.allclose(first, attempt(), rtol=1e-9, atol=0):
        raise Stop("failed", "unseeded")


def require_variety(function: object, results: Sequence[Sequence[Any]]) -> None:
    """Stop if, case by case, different generators all gave the same result."""
    if all(np.array_equal(runs[0], other) for runs in results for other in runs[1:]):
        if not any(np.any(runs[0]) for runs in results):
            raise Stop("failed", "all_zero")
        names = set(getattr(getattr(function, "__code__", None), "co_names", ()))
        seeds = names & {"default_rng", "RandomState", "Generator", "Random", "seed"}
        raise Stop("failed", "fixed_seed" if seeds else "constant")
