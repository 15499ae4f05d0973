"""Check homework by how it behaves, not by the digits that one seed happens to give.

Students call `check` and `progress`. A grader calls `load` and marks a namespace with the
`ExerciseSet` that it returns. Sets are written with `mcvr.homework.authoring`.
"""

from collections.abc import Mapping

from mcvr.homework.catalogue import FORMAT, ExerciseSet, identify, load, set_names
from mcvr.homework.feedback import Progress, Verdict

__all__ = [
    "FORMAT",
    "ExerciseSet",
    "Progress",
    "Verdict",
    "check",
    "identify",
    "load",
    "progress",
    "set_names",
]


def check(exercise: str, answer: object = None, *, seed: int = 0) -> Verdict:
    """Check one answer.

    Parameters
    ----------
    exercise : str
        The exercise's id, such as ``"01.finite_interval"``.
    answer : function, number or sequence of numbers
        Your work. Pass a function itself, without calling it.
    seed : int, optional
        Chooses the problem instances and random streams. Correct work passes whatever it is.

    Returns
    -------
    Verdict
        Shown as feedback when it is the last line of a cell. True if the answer passed.

    Examples
    --------
    >>> check("01.first_descent", ...).status
    'unattempted'
    >>> check("01.first_descent", [2.7, 0.1, 300]).status
    'failed'
    """
    return load(str(exercise).partition(".")[0]).task(exercise).check(answer, seed=seed)


def progress(name: str, namespace: Mapping[str, object]) -> Progress:
    """Check every answer of a set afresh, and add up the points.

    Parameters
    ----------
    name : str
        The set's name, or its number, such as ``"01"``.
    namespace : mapping
        Where the answers are. In a notebook, ``globals()``.

    Returns
    -------
    Progress
        One verdict for each task, shown as a table.

    Examples
    --------
    >>> progress("01", {}).points
    0.0
    """
    return load(name).mark(namespace)
