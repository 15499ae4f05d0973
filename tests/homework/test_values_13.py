"""The values of exercise set 13, by routes other than those of its checks."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import mcvr
from mcvr.homework.sets import set_13_capstone as checks


def practice():
    return checks.cover_case(checks.SIZES, checks.DEVIATIONS, 110, 0.3)


def mean_payment_by_transform(sizes, deviations, retention, spread):
    """E[(PH - K)⁺] = E[H] - K + E[(K - PH)⁺], with the last from H's Laplace transform."""
    z = np.linspace(-8, 8, 801)
    regions = sizes[:, None] * np.exp(np.outer(deviations, z) - deviations[:, None] ** 2 / 2)
    s = 0.01 + 1j * np.linspace(0, 1, 801)
    each = integrate.trapezoid(np.exp(-s[:, None, None] * regions) * stats.norm.pdf(z), z)
    y = np.linspace(-7, 7, 141)
    prices = np.exp(spread * y - spread**2 / 2)
    inverted = np.exp(np.outer(retention / prices, s)) * each.prod(axis=1) / s**2
    puts = prices * integrate.trapezoid(inverted.real, s.imag) / np.pi
    return sizes.sum() - retention + integrate.trapezoid(puts * stats.norm.pdf(y), y)


def test_convolution_agrees_with_a_laplace_transform():
    other = mean_payment_by_transform(checks.SIZES, checks.DEVIATIONS, 110, 0.3)
    assert practice().exact == pytest.approx(other, rel=1e-6)


def test_figures_given_for_the_practice_model():
    case = practice()
    assert case.exact == pytest.approx(9.603571, abs=5e-7)
    assert case.variance == pytest.approx(447.54, abs=5e-3)
    assert [case["conditioned"], case["beta"]] == pytest.approx([7, 0.5], rel=0.02)


@pytest.mark.parametrize("power", [1, 2])
def test_moments_of_an_unseen_model_by_simulation(power):
    (case,) = checks.cover_cases(np.random.default_rng(power), count=1)

    def payment(u):
        prices = np.exp(case["spread"] * special.ndtri(u[:, 0]) - case["spread"] ** 2 / 2)
        return np.maximum(prices * case["claims"](u[:, 1:]) - case["retention"], 0) ** power

    run = mcvr.sobol(payment, 2**19, replicates=64, dim=9, rng=power)
    expected = case.exact if power == 1 else case.variance + case.exact**2
    assert abs(run.value - expected) < 4.5 * run.stderr


def test_clock_answers():
    assert checks.clock_answers() == pytest.approx([64 / 2.6, 900 / 82, 1.3 * 8.82**2])
