"""The values that lesson 10 states, recomputed by quadrature or closed form."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import mcvr
from mcvr import Cumulants
from mcvr.problems.tails import ExponentialMean, NormalTail


def deviation(target, proposal, threshold, reach):
    """The relative deviation of importance sampling for P(X > threshold), by quadrature."""

    def square(x):
        return math.exp(2 * (target.logpdf(x) - target.logsf(threshold)) - proposal.logpdf(x))

    return math.sqrt(integrate.quad(square, threshold, threshold + reach)[0] - 1)


@pytest.mark.parametrize(
    ("b", "shifted", "exponential"), [(3, 1.840, 0.1548), (6, 2.621, 0.0525), (10, 3.428, 0.0209)]
)
def test_the_normal_tails_relative_deviations(b, shifted, exponential):
    tail, target = NormalTail(b), stats.norm()
    found = [deviation(target, q, b, 6) for q in (stats.norm(b), stats.expon(b, 1 / b))]
    assert found[0] == pytest.approx(shifted, abs=5e-4)
    assert found[1] == pytest.approx(exponential, abs=5e-5)
    assert [tail.shifted_deviation(b), tail.exponential_deviation(b)] == pytest.approx(found)
    mistuned = [deviation(target, q, b, 6) for q in (stats.norm(b / 2), stats.expon(b, 2 / b))]
    assert [tail.shifted_deviation(b / 2), tail.exponential_deviation(b / 2)] == pytest.approx(
        mistuned
    )


def test_the_growth_laws():
    assert NormalTail(6).exact == pytest.approx(9.865876e-10, abs=5e-17)
    far = NormalTail(35)
    assert far.shifted_deviation(35) ** 2 + 1 == pytest.approx(
        math.sqrt(math.pi / 2) * 35, rel=0.01
    )
    assert far.exponential_deviation(35) == pytest.approx(math.sqrt(5) / 35**2, rel=0.01)
    twisted = ExponentialMean(400, 2).twisted_deviation(0.5)
    assert twisted**2 + 1 == pytest.approx(0.5 * math.sqrt(math.pi * 400 * 4 / 2), rel=0.02)


def test_the_shifted_exponentials_error_does_not_grow():
    errors = []
    for b in [3, 6, 10, 30]:
        proposal = stats.expon(b, 1 / b)
        run = mcvr.importance(lambda z, b=b: z > b, 50_000, proposal, target=stats.norm(), rng=b)
        assert abs(run.value - NormalTail(b).exact) < 4.5 * run.stderr
        errors.append(run.stderr / run.value)
    assert errors == sorted(errors, reverse=True)


@pytest.mark.parametrize("b", [2, 3, 4, 6])
def test_the_series_is_best_cut_near_half_b_squared(b):
    terms = np.cumprod([1, *(-(2 * np.arange(1, 35) - 1) / b**2)])
    errors = np.abs(np.cumsum(terms) - b * stats.norm.sf(b) / stats.norm.pdf(b))
    assert np.all(errors[:-1] < np.abs(terms[1:]))
    assert abs(errors.argmin() + 1 - b**2 / 2) <= 1
    assert errors.min() == pytest.approx(math.exp(-(b**2) / 2), rel=0.4, abs=0)


def test_the_second_coefficient_of_laplaces_expansion():
    b = 1000  # amplitude 5 + 3y and phase 2y + y², so the coefficient is 3/4 - 5 * 2/8
    area = integrate.quad(lambda y: (5 + 3 * y) * math.exp(-b * (2 * y + y * y)), 0, 0.03)[0]
    assert (area - 2.5 / b) * b**2 == pytest.approx(-0.5, rel=0.01)


def test_a_hundred_exponentials():
    event, term = ExponentialMean(100, 2), Cumulants.gamma(1)
    by_poisson = sum(math.exp(k * math.log(200) - 200 - math.lgamma(k + 1)) for k in range(100))
    assert [event.exact, by_poisson] == pytest.approx([1.843894e-15] * 2, abs=5e-22)
    tilt = term.saddlepoint(2)
    spread = tilt * math.sqrt(200 * math.pi * term.variance(tilt))
    assert math.exp(-100 * term.rate(2)) / spread == pytest.approx(1.881315e-15, abs=5e-22)

    kappa = deviation(stats.gamma(100), stats.gamma(100, scale=2), 200, 60)
    assert event.twisted_deviation(tilt) == pytest.approx(kappa)
    assert 1.96 * kappa / math.sqrt(800_000) < 0.01
    run = mcvr.crude(mcvr.twisted(lambda s: s > 200, term, tilt), 50_000, dim=100, rng=1)
    assert abs(run.value - event.exact) < 4.5 * run.stderr
    assert run.stderr * math.sqrt(50_000) / event.exact == pytest.approx(kappa, rel=0.08)
    by_sum = mcvr.twisted(lambda s: s > 200, term.sum_of(100), tilt)
    run = mcvr.stratified(by_sum, 50_000, 500, rng=1)
    assert abs(run.value - event.exact) < 4.5 * run.stderr


def test_one_big_jump_against_convolution():
    # Round each lognormal term to a fine grid, and add fifty of them by Fourier transform.
    step, size = 0.01, 2**17
    edges = (np.arange(size + 1) - 0.5).clip(0) * step
    chances = -np.diff(stats.lognorm.sf(edges, 1, scale=math.exp(-0.5)))
    sums = np.fft.irfft(np.fft.rfft(chances) ** 50)
    exact = sums[20_001:].sum() + sums[20_000] / 2
    assert exact == pytest.approx(1e-6, rel=0.1)

    others = np.exp(np.random.default_rng(1).standard_normal((50_000, 49)) - 0.5)
    needed = np.maximum(others.max(axis=1), 200 - others.sum(axis=1))
    # These values are bounded, but with a tail long enough that mcvr.mean may doubt them.
    values = 50 * special.ndtr(-np.log(needed) - 0.5)
    assert abs(values.mean() - exact) < 4.5 * stats.sem(values)
