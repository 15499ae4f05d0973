"""The true values behind exercise set 09, each found by a second route."""

import numpy as np
import pytest
from scipy import integrate

from mcvr.homework.sets import set_09_combining_estimators as checks

COVARIANCE = 1.5 * np.eye(3) - 0.5
MEANS = np.array([[1, 0], [1, 1], [0, 1]])


def weights_for_first_unknown(precision):
    return np.linalg.solve(MEANS.T @ precision @ MEANS, MEANS.T @ precision)[0]


def test_a_pair_follows_the_formula_that_is_proved():
    a, b, c = 4, 9, 5
    gap = a + b - 2 * c
    exact = [(b - c) / gap, (a * b - c**2) / gap, a * b / (a + b)]
    assert checks.two_answers() == pytest.approx(exact)


def test_two_unknowns_as_the_limit_of_covariances_with_an_inverse():
    assert np.linalg.matrix_rank(COVARIANCE) == 2
    weights = weights_for_first_unknown(np.linalg.inv(COVARIANCE + 1e-7 * np.eye(3)))
    assert checks.three_answers()[:3] == pytest.approx(weights, abs=1e-6)
    assert checks.three_answers() == pytest.approx([3 / 4, 1 / 4, -1 / 4, 3 / 4, 7500])


@pytest.mark.parametrize(
    "precision, t, variance",
    [(np.linalg.pinv(COVARIANCE, rcond=1e-10), 1, 3), (np.eye(3), 1 / 3, 7 / 9)],
)
def test_the_wrong_answers_to_two_unknowns_are_what_those_methods_give(precision, t, variance):
    found = [*weights_for_first_unknown(precision), variance]
    assert checks.three_answers(t)[:4] == pytest.approx(found, abs=1e-9)


def test_the_singular_matrices_are_one_of_each_kind():
    *_, redundant, exact = checks.matrix_cases(np.random.default_rng(1))
    assert [np.linalg.matrix_rank(c["covariance"]) for c in (redundant, exact)] == [3, 3]
    assert redundant.exact[1] == pytest.approx(
        1 / np.linalg.inv(redundant["covariance"][:3, :3]).sum()
    )
    assert exact.exact[1] == pytest.approx(0, abs=1e-10)


def test_four_ways_to_one_integral():
    *weights, variance, efficiency = checks.four_answers()
    assert weights == pytest.approx([-0.3408, 1.3413, -0.0001, -0.0005], abs=5e-5)
    assert variance == pytest.approx(2.417e-9, abs=5e-13)
    assert efficiency == pytest.approx(0.0819767 / (8 * variance), rel=1e-6)


def test_the_moments_of_an_unknown_power():
    for case in checks.root_cases(np.random.default_rng(1)):
        first, second = (
            integrate.quad(lambda u, f=case["f"], k=k: f(u) ** k, 0, 1)[0] for k in (1, 2)
        )
        assert (case.exact, case.variance) == pytest.approx((first, second - first**2), rel=1e-7)
