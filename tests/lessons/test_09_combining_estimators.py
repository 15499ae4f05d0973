"""The values that lesson 09 states, recomputed by quadrature and reproduced by simulation."""

import itertools

import numpy as np
import pytest
from scipy import special, stats

import mcvr
from mcvr.labs.combining_estimators import switchboard, two_estimators
from mcvr.problems import Call
from mcvr.problems.call_estimators import COSTS, five_covariance, five_estimators

CALL = Call()
WEIGHTS = [-0.5502, 1.4486, 0.1003, 0.0491, -0.0477]
LOST = [88_158, 88_097, 27_538, 55_907, 31_686]


def information(chosen):
    return np.linalg.inv(five_covariance()[np.ix_(chosen, chosen)]).sum()


def efficiency(chosen):
    return CALL.variance * information(chosen) / sum(COSTS[j] for j in chosen)


def test_all_five_are_unbiased_and_a_second_quadrature_gives_the_same_covariance():
    shocks = np.linspace(-8, 8, 160_001)
    values, mass = five_estimators(special.ndtr(shocks)), stats.norm.pdf(shocks)
    assert np.average(values, axis=0, weights=mass) == pytest.approx([CALL.exact] * 5, abs=1e-8)
    assert np.cov(values.T, aweights=mass, ddof=0) == pytest.approx(five_covariance(), rel=1e-5)


def test_the_best_combination():
    total = information(range(5))
    assert np.linalg.inv(five_covariance()).sum(axis=1) / total == pytest.approx(WEIGHTS, abs=5e-5)
    assert 1 / total == pytest.approx(1.12522e-5, abs=5e-11)
    assert total == pytest.approx(88_871, abs=0.5)
    assert efficiency(range(5)) == pytest.approx(3878, abs=0.6)
    lost = [total - information(np.delete(range(5), j)) for j in range(5)]
    assert lost == pytest.approx(LOST, abs=1)
    assert min(np.divide(lost, COSTS)) > total / sum(COSTS)


@pytest.mark.parametrize("decimals, score", [(2, 3860), (1, 380)])
def test_the_score_of_rounded_weights(decimals, score):
    c = np.round(WEIGHTS, decimals)
    c /= c.sum()
    assert CALL.variance / (c @ five_covariance() @ c) / sum(COSTS) == pytest.approx(score, abs=5)


def test_what_the_lesson_says_of_subsets():
    subsets = [s for size in range(1, 6) for s in itertools.combinations(range(5), size)]
    assert len(max(subsets, key=efficiency)) == 5
    assert max((s for s in subsets if s[:2] != (0, 1)), key=efficiency) == (1,)
    assert information([1, 2]) == pytest.approx(information([1]))
    assert max(efficiency([0, 1, 2, 3]), efficiency([0, 1, 3, 4])) < efficiency([0, 1, 3])


def test_simulation_reproduces_the_combination():
    rng = np.random.default_rng(1)
    runs = [mcvr.combine(five_estimators(rng.random(30_000)), costs=COSTS) for _ in range(30)]
    assert runs[0].n_evals == 300_000
    found = [
        [run.value, mcvr.efficiency(run, CALL.variance), *run.weights, *run.information_lost]
        for run in runs
    ]
    errors = np.mean(found, axis=0) - [CALL.exact, 3878, *WEIGHTS, *LOST]
    # Five standard errors, since each is itself estimated from thirty runs.
    assert (np.abs(errors) < 5 * stats.sem(found)).all()


@pytest.mark.parametrize(
    "lab, settings, shown",
    [
        (two_estimators, {"rho": 0.5}, "+1.00 and +0.00    variance 1.000"),
        (two_estimators, {"rho": 0.99, "ratio": 1}, "variance 0.995"),
        (two_estimators, {"rho": 0.99, "ratio": 4}, "variance 0.035"),
        (switchboard, {"use_3": True}, "efficiency 49.8"),
        (switchboard, {"use_2": False}, "efficiency 1.0"),
    ],
)
def test_the_labs_show_what_the_lesson_says(lab, settings, shown):
    assert shown in lab.figure(**settings).texts[0].get_text()
