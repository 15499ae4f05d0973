"""The figures of exercise set 02, from closed forms and quadrature."""

import numpy as np
import pytest
from scipy import integrate

from mcvr.homework.sets import set_02_antithetic_variates as exercises
from mcvr.problems import Call


def test_h_and_its_pairs():
    e = np.e
    single = (e**2 - 1) / 2 / (e - 1) ** 2 - 1
    pair = (single + e / (e - 1) ** 2 - 1) / 2
    assert integrate.quad(exercises.h, 0, 1)[0] == pytest.approx(0.418023, abs=5e-7)
    assert exercises.gain() == pytest.approx([single, pair, single / (2 * pair)])
    assert [single, single / (2 * pair)] == pytest.approx([0.0819767, 30.931], rel=1e-5)


def test_budgets_for_four_decimals():
    assert exercises.budgets() == pytest.approx([1.2596e8, 2 * 2.0362e6], rel=1e-4)


def test_negating_the_log_return_lowers_the_call_by_four_cents():
    negated = Call(spot=10 * np.exp(-2 * Call().log_mean))
    assert (Call().exact - negated.exact) / 2 == pytest.approx(0.04, abs=0.002)


def test_peaks_have_the_stated_moments():
    u = (np.arange(100_000) + 0.5) / 100_000
    for case in exercises.peak_cases(np.random.default_rng(0)):
        y = case["f"](u)
        assert [case.exact, case.variance] == pytest.approx([y.mean(), y.var()])
