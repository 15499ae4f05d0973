"""Find the exercise sets, and mark a namespace against one."""

import importlib
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mcvr.homework import sets
from mcvr.homework.feedback import Progress
from mcvr.homework.tasks import Task

# The version of the notebook layout, stored in every exercise notebook's metadata.
FORMAT = 1


@dataclass(frozen=True)
class ExerciseSet:
    """The tasks of one exercise notebook, in order.

    Examples
    --------
    >>> task = load("01").tasks[0]
    >>> task.id, task.name, task.points, task.manual
    ('01.finite_interval', 'finite_interval', 2, False)
    """

    name: str
    tasks: tuple[Task, ...]

    @property
    def number(self) -> str:
        """The part of the name that begins each id, such as ``"01"``."""
        return self.name.partition("_")[0]

    @property
    def metadata(self) -> dict[str, Any]:
        """What the set's notebooks store under the metadata key ``"mcvr"``."""
        return {"format": FORMAT, "set": self.name}

    def task(self, exercise: str) -> Task:
        """Return the task with this id."""
        for task in self.tasks:
            if task.id == exercise:
                return task
        known = ", ".join(task.id for task in self.tasks)
        raise ValueError(f"There is no exercise {exercise!r}. Use one of: {known}.")

    def mark(self, namespace: Mapping[str, object], *, seed: int = 0) -> Progress:
        """Check the answer to each task, found in `namespace` under the task's name."""
        verdicts = (task.check(namespace.get(task.name), seed=seed) for task in self.tasks)
        return Progress(self.name, tuple(verdicts))


def set_names() -> list[str]:
    """List the exercise sets.

    Examples
    --------
    >>> set_names()[0]
    '01_crude_monte_carlo'
    """
    modules = (module.name for module in pkgutil.iter_modules(sets.__path__))
    return sorted(name.removeprefix("set_") for name in modules if name.startswith("set_"))


def load(name: str) -> ExerciseSet:
    """Return the exercise set with this name or number.

    Examples
    --------
    >>> load("01").name
    '01_crude_monte_carlo'
    """
    for known in set_names():
        if name in (known, known.partition("_")[0]):
            module = importlib.import_module(f"{sets.__name__}.set_{known}")
            return ExerciseSet(known, tuple(module.TASKS))
    raise ValueError(f"There is no exercise set {name!r}. Use one of: {', '.join(set_names())}.")


def identify(metadata: Mapping[str, Any]) -> ExerciseSet:
    """Return the exercise set that a notebook's metadata names.

    Examples
    --------
    >>> identify({"mcvr": {"format": 1, "set": "01_crude_monte_carlo"}}).number
    '01'
    """
    stored = metadata.get("mcvr")
    if not isinstance(stored, Mapping) or not isinstance(stored.get("format"), int):
        raise ValueError("The notebook's metadata names no exercise set. Name the set yourself.")
    if stored["format"] > FORMAT:
        raise ValueError(
            f"The notebook has format {stored['format']}, and this mcvr reads formats up to "
            f"{FORMAT}. Upgrade mcvr."
        )
    return load(str(stored.get("set")))
