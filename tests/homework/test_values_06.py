"""The true values behind set 06, each found by a second route."""

import numpy as np
import pytest
from scipy import stats

import mcvr
from mcvr.homework.sets import set_06_saddlepoint as answers


def test_laplace_sum_by_numerical_derivatives():
    law = mcvr.Cumulants(lambda tilt: -12 * np.log1p(-(tilt**2)), domain=(-1, 1))
    tilt = law.saddlepoint(20)
    expected = [tilt, law.variance(tilt), mcvr.saddlepoint_density(law, 20)]
    assert answers.laplace_answers() == pytest.approx(expected, rel=1e-5)


def test_tilted_year_is_the_reweighted_series():
    counts, s = np.arange(1, 200), np.linspace(0.05, 199.95, 2000)
    for case in answers.year_cases(np.random.default_rng(0)):
        density = stats.gamma.pdf(s[:, None], counts) @ stats.poisson.pmf(counts, case["rate"])
        mass = np.cumsum(density * np.exp(case["tilt"] * s))
        assert case.exact(s + 0.05) == pytest.approx(mass / mass[-1], abs=1e-4)


@pytest.mark.parametrize("x", [20, 60, 150])
def test_yearly_density_is_near_the_series(x):
    counts = np.arange(1, 200)
    exact = stats.poisson.pmf(counts, 10) @ stats.gamma.pdf(x, 2 * counts)
    assert answers.yearly_density(10, 2, x) == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("k", [2, 10, 25])
def test_lattice_formula_is_near_the_binomial(k):
    exact = stats.binom.sf(k - 1, 50, 0.1)
    assert answers.at_least(np.full(50, 0.1), k) == pytest.approx(exact, rel=0.01)


def test_energy_tail_by_simulation():
    pairs, n = np.array([1, 0.5, 0.2]), 200_000
    energy = np.random.default_rng(0).standard_normal((n, 6)) ** 2 @ np.repeat(pairs, 2)
    exact = answers.energy_tail(pairs, 7)
    assert abs(np.mean(energy > 7) - exact) < 4.5 * np.sqrt(exact / n)
