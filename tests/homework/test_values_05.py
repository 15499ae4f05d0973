"""The true values behind set 05, each found by a second route."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from mcvr.homework.common import t_sum_tail
from mcvr.homework.sets import set_05_importance_sampling as answers


def test_weekly_quantile_matches_the_closed_form():
    x = answers.week_quantile(3, 0.95) / np.sqrt(3)
    assert x == pytest.approx(3.342664, abs=5e-7)
    # Five days have the characteristic function (1 + t)^5 exp(-5t), which inverts term by term.
    k = np.arange(1, 6)
    terms = special.comb(5, k) * special.factorial(k - 1) * ((5 - 1j * x) ** -k).imag
    assert 0.5 + (np.arctan(x / 5) + terms.sum()) / np.pi == pytest.approx(0.95, abs=1e-8)


@pytest.mark.parametrize("df", [3, 3.34])
@pytest.mark.parametrize("x", [1, 20])
def test_inversion_recovers_a_single_t(df, x):
    assert t_sum_tail(x, df, [2]) == pytest.approx(stats.t.sf(x / 2, df), rel=1e-5)


def test_power_proposals_by_quadrature():
    def variance(a):
        return integrate.quad(lambda x: x**8 / ((a + 1) * x**a), 0, 1)[0] - 0.2**2

    expected = [variance(0) / variance(2), variance(0) / variance(7)]
    assert answers.power_answers()[:2] == pytest.approx(expected)


def test_refunded_calls_by_quadrature():
    for case in answers.refund_cases(np.random.default_rng(0)):
        area = integrate.quad(case["f"], 0, 1, points=[case["kink"]])[0]
        assert case.exact == pytest.approx(area)


def test_google_values_at_risk_by_simulation():
    df, centre, scale = answers.google_fit()
    assert df == pytest.approx(3.34, abs=0.005)
    n = 400_000
    returns = centre + scale * np.random.default_rng(0).standard_t(df, (n, 5))
    lost = -100 * np.expm1(returns.sum(axis=1))
    for value, tail in zip(answers.google_answers()[1:], [0.05, 0.001], strict=True):
        assert abs(np.mean(lost > value) - tail) < 4.5 * np.sqrt(tail / n)
