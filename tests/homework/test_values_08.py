"""The true values behind exercise set 08, each found by a second route."""

import numpy as np
import pytest
from scipy import integrate, stats

from mcvr.homework.sets import set_08_conditioning as checks


def test_the_split_of_a_compound_poisson_total():
    between, within, efficiency = checks.split()
    assert between + within == 6 * (200**2 + 300**2)
    assert efficiency == 3.25


def test_the_chance_of_being_late_after_a_uniform_ride():
    case = checks.late_cases(np.random.default_rng(1))[0]
    wait, deadline = case["wait"], case["deadline"]
    assert case.exact == pytest.approx((10 - deadline - wait * np.expm1(-deadline / wait)) / 10)


def test_without_crashes_the_put_is_the_running_examples():
    price, _ = checks.crash_put_moments(10, 10, 0.05, 0.2, 0.25, 0, 0.1)
    assert price == pytest.approx(0.3372777, abs=1e-7)


def test_the_crash_put_by_crude_simulation():
    rng, n = np.random.default_rng(2), 400_000
    price, variance = checks.crash_put_moments(50, 55, 0.06, 0.3, 2, 2, 0.1)
    stock = 50 * np.exp(0.2) * 0.9 ** rng.poisson(2, n) * rng.lognormal(0.03, 0.18**0.5, n)
    worth = np.exp(-0.12) * np.maximum(55 - stock, 0)
    for sample, exact in [(worth, price), ((worth - price) ** 2, variance)]:
        assert abs(sample.mean() - exact) < 4.5 * stats.sem(sample)


def test_splitting_by_trying_every_number_of_inner_draws():
    k = np.arange(1, 1000)
    work = (36 + k) * (2 + 50 / k)
    assert checks.splitting() == pytest.approx([k[work.argmin()], work[0] / work.min(), 926])


def test_the_tail_of_three_claims_by_nested_quadrature():
    def tail(m, b):
        one = (1 + b) ** -1.5
        if m == 1:
            return one
        return one + integrate.quad(lambda x: 1.5 * (1 + x) ** -2.5 * tail(m - 1, b - x), 0, b)[0]

    assert checks.pareto_sum_tail(1.5, 3, 50) == pytest.approx(tail(3, 50), rel=1e-6)
