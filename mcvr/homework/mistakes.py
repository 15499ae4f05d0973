"""The mistakes that the checker can name, and what it says about each."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from mcvr.homework.cases import Case

ADVICE = {
    # Looked for without being declared.
    "constant": "Your function gives the same answer whatever `rng` it is handed. A Monte Carlo "
    "answer is computed from fresh draws, and changes with them.",
    "all_zero": "Every run returned zero. If that is not a placeholder, your draws never land "
    "where the integrand is anything else. Where do they need to go?",
    "fixed_seed": "Your function seems to seed a generator of its own, so every run repeats the "
    "same draws. Draw from the `rng` that it is given.",
    "global_rng": "Your function uses the global random state. Draw from `rng` instead: "
    "`rng.random(n)` for `np.random.rand(n)`, and `random_state=rng` in SciPy's `rvs`.",
    "unseeded": "Two runs with identical generators gave different answers, so some randomness "
    "comes from elsewhere: a new generator, or one defined outside the function. Draw everything "
    "from the argument `rng`.",
    "library_call": "This task is to write the method yourself. Use `mcvr` afterwards, to compare.",
    "deviation_for_stderr": "Your error bar is about the size of the spread of single values. "
    "The standard error is the spread of their average: how does that depend on their number?",
    "variance_for_stderr": "Your error bar is about the size of the variance of your estimate. "
    "A standard error has the same units as the estimate.",
    "stderr_over_n": "Your error bar shrinks like 1/n. Monte Carlo is not that kind: at what "
    "rate does the error of an average fall?",
    "swapped": "The two numbers seem to be the wrong way round. Return the estimate first.",
    "n_ignored": "Your answer does not change with `n`. Let `n` set the number of draws.",
    "over_budget": "Every evaluation counts, those of a pilot run too. If you need the same "
    "values twice, keep them in a variable.",
    "integrand_unused": "The answer has to come from evaluating the function that you are given.",
    "biased": "The average of many runs settles on the wrong value, so more draws will not help. "
    "Write down the expectation of one term of your average, and compare it with the target.",
    "dishonest_error": "The error bar does not describe how your estimate varies from run to run. "
    "Which quantities in your average are independent, and how many of them are there?",
    "inefficient": "The estimator needs a smaller variance for this budget. Check that it spends "
    "the whole budget, then ask where the remaining variance comes from.",
    "wrong_law": "The draws do not have the distribution asked for. Plot their empirical "
    "distribution function over the one that you want.",
    "dependent_draws": "Each draw should be independent of the others: not sorted, mirrored, "
    "repeated, or built from the same random numbers as its neighbour.",
    "wrong_value": "Go through the calculation again, on a case simple enough to do by hand.",
    "wrong_sign": "The size is right. Look at the sign.",
    "too_coarse": "That may be right, but it is rounded too far to tell. Give more digits.",
    # Declared by the tasks to which they apply.
    "halves_independent": "Your error bar treats a point and its mirror image as independent. "
    "They are dependent by design. What are the independent units here?",
    "cost_per_pair": "You seem to count a pair as one evaluation. It costs two.",
    "not_mirrored": "The points that you evaluate do not come in mirrored pairs. Each partner "
    "must be made from the same draw, not from a new one.",
    "strata_unweighted": "The strata seem to be averaged without their weights. How much of the "
    "whole does each one stand for?",
    "control_mean_omitted": "The control seems to be subtracted with nothing put back. What is "
    "the expectation of the term that you subtract?",
    "control_sign": "The correction seems to push the wrong way. When the control comes out "
    "above its known mean, which way should the estimate move?",
    "ratio_missing": "You draw from the proposal but seem to average as if the draws came from "
    "the target. What makes up for visiting some places too often?",
    "ratio_inverted": "The likelihood ratio seems to be upside down. Should a point that the "
    "proposal visits too often count for more, or for less?",
    "support_missed": "Your points never reach a region that contributes to the answer, and the "
    "estimate is off by about that contribution. No weight can repair a place never visited.",
    "discount_forgotten": "Your answer matches the value at maturity. What is money paid then "
    "worth today?",
    "streams_not_common": "The two systems are not evaluated on the same random numbers, so "
    "their noise does not cancel. Two calls to one generator give different numbers.",
}


@dataclass(frozen=True)
class Mistake:
    """A likely mistake, and the signature by which it is known.

    Every part of the signature that is given must fit. Some kinds have a signature built in
    (see `mcvr.homework.diagnosis`), which is tried as well.

    Parameters
    ----------
    kind : str
        A key of `ADVICE`, or a name of your own together with `advice`.
    section : str
        The heading to reread.
    lesson : str, optional
        The number of the lesson with that heading, if it is not the set's own.
    advice : str, optional
        What to tell the student: the symptom and a question, never the answer.
    like : callable, optional
        A solution that makes the mistake, called as the student's is. For a `Number` it takes
        no arguments.
    mean, error_ratio, efficiency : callable, optional
        For an estimator, functions of the `Case`: the mean under this mistake, its claimed
        error over its actual error, and its efficiency.
    seen : callable, optional
        For an estimator, a function of a recorded `Run` that is true if it shows the mistake.
    decisive : bool
        Whether `seen`, true of every recorded run, fails an answer that is otherwise right.
    density, support
        For ``"support_missed"``: the target's density as a function of the case and x, and the
        interval on which it lives. The default is the uniform law on (0, 1).
    """

    kind: str
    section: str
    _: KW_ONLY
    lesson: str | None = None
    advice: str = ""
    like: Callable[..., Any] | None = None
    mean: Callable[[Case], float] | None = None
    error_ratio: Callable[[Case], float] | None = None
    efficiency: Callable[[Case], float] | None = None
    seen: Callable[[Any], Any] | None = None
    decisive: bool = False
    density: Callable[[Case, float], float] | None = None
    support: tuple[float, float] = (0.0, 1.0)

    def __post_init__(self) -> None:
        if not self.advice and self.kind not in ADVICE:
            raise ValueError(f"{self.kind!r} is not a standard mistake, so give it `advice`.")
        if self.decisive and self.seen is None:
            raise ValueError("Only a mistake that is `seen` can be decisive.")
