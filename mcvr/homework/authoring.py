"""Everything that an exercise set is written with. See docs/writing-exercises.md."""

from mcvr.homework.answers import Function, Number, Proof
from mcvr.homework.cases import Case, Counted
from mcvr.homework.estimators import Estimator
from mcvr.homework.mistakes import Mistake
from mcvr.homework.running import Run
from mcvr.homework.samplers import Sampler, View

__all__ = [
    "Case",
    "Counted",
    "Estimator",
    "Function",
    "Mistake",
    "Number",
    "Proof",
    "Run",
    "Sampler",
    "View",
]
