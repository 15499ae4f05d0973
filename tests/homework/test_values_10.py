"""The true values behind set 10, each found by a second route."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from mcvr import Cumulants
from mcvr.homework.sets import set_10_rare_events as answers


def test_budgets_by_quadrature():
    x = np.linspace(4.5, 10, 5001)
    for shift, draws in zip([0, 4.5, 9], answers.budget_answers(), strict=True):
        square = integrate.simpson(stats.norm.pdf(x) ** 2 / stats.norm.pdf(x, shift), x=x)
        assert 1.96 * np.sqrt((square / stats.norm.sf(4.5) ** 2 - 1) / draws) == pytest.approx(0.05)


def test_thin_tails_by_quadrature():
    for case in answers.thin_cases(np.random.default_rng(0)):
        area = integrate.quad(case["p"], case["b"], np.inf, epsabs=0)[0]
        assert area / case.exact == pytest.approx(1)


@pytest.mark.parametrize("b", [2.5, 5.5, 10.5, 20.5])
def test_best_sum_errs_by_about_half_its_bound(b):
    total, bound = answers.truncated(b)
    assert 0.4 < abs(total - np.exp(b) * special.exp1(b)) / bound < 0.6


def test_noisy_batch_against_chi_squared():
    rate, bound, sharper = answers.variance_answers()
    assert rate == pytest.approx(Cumulants.gamma(0.5).rate(1.25))
    assert 1 < sharper / stats.chi2.sf(200, 80) < 1.03 < bound / sharper


def test_ruin_formula_against_untilted_walks():
    n, tilt = 20_000, answers.ruin_tilt(2)
    walks = (np.random.default_rng(0).exponential(size=(n, 60)) - 2).cumsum(axis=1)
    exact = (1 - tilt) * np.exp(-tilt)
    assert abs(np.mean(walks.max(axis=1) > 1) - exact) < 4.5 * np.sqrt(exact / n)


def test_unequal_sum_by_simulation():
    n, exact = 400_000, answers.jump_tail(15.0)
    totals = np.random.default_rng(0).standard_t(3, (n, 4)) @ answers.SCALES
    assert abs(np.mean(totals > 15) - exact) < 4.5 * np.sqrt(exact / n)
