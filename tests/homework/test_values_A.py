"""The values and claims in set A's questions and solutions, found by independent means."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from mcvr.homework.sets import set_A_random_variates as checks


@pytest.mark.parametrize(
    ("c", "m", "longest", "remainders"),
    [(1, 64, 64, {1, 5}), (1, 256, 256, {1, 5}), (0, 256, 64, {3, 5})],
)
def test_the_longest_periods_and_their_multipliers(c, m, longest, remainders):
    periods = checks.cycles(c, m)[:, 1]
    assert periods.max() == longest
    assert np.flatnonzero(periods == longest).tolist() == [
        a for a in range(m) if a % 8 in remainders
    ]


def test_the_widest_gaps_between_the_lines_of_a_lattice():
    def inverse_square_gap(a):
        whole = range(-8, 9)
        return min(
            j * j + k * k for j in whole for k in whole if (j or k) and (j + k * a) % 64 == 0
        )

    found = {a: inverse_square_gap(a) for a in range(1, 64, 4)}
    ranked = sorted(found, key=found.get)
    assert [(a, found[a]) for a in ranked[:4]] == [(1, 2), (33, 8), (21, 10), (61, 10)]
    assert [(a, found[a]) for a in ranked[-4:]] == [(9, 50), (57, 50), (37, 58), (45, 58)]


def test_the_shuffle_and_the_squares():
    assert checks.cycle_answers() == (6, 10, 30, 3, 3980, 11940)
    assert checks.shuffle(7) == [3, 2, 6, 5, 1, 2, 3]
    assert checks.shuffle(37)[30:] == [6, 2, 5, 5, 1, 2, 3]
    # After p squarings the seed has been raised to the power 2**p.
    for seed, period, primes in [(196, 3980, [2, 5, 199]), (400, 11940, [2, 3, 5, 199])]:
        assert pow(seed, 2**period, 4783 * 4027) == seed
        assert all(pow(seed, 2 ** (period // p), 4783 * 4027) != seed for p in primes)


def test_the_poor_generator_has_250_pairs():
    assert len(np.unique(checks.normal_pairs(383, 263, 10_000, 0, 5000), axis=0)) == 250


def peaks_and_troughs(n):
    steps = np.diff(list(permutations(range(n)))) > 0
    return steps[:, :-1] & ~steps[:, 1:], ~steps[:, :-1] & steps[:, 1:]


@pytest.mark.parametrize(
    ("lag", "alike", "unlike"),
    [(0, "2/9", "-1/9"), (1, "-1/9", "7/72"), (2, "1/45", "-7/360"), (3, 0, 0)],
)
def test_the_covariances_of_peaks_and_troughs(lag, alike, unlike):
    def covariance(x, y):
        return Fraction(int(np.sum(x[:, 0] & y[:, lag])), len(x)) - Fraction(1, 9)

    peaks, troughs = peaks_and_troughs(6)
    assert covariance(peaks, peaks) == covariance(troughs, troughs) == Fraction(alike)
    assert covariance(peaks, troughs) == covariance(troughs, peaks) == Fraction(unlike)


@pytest.mark.parametrize("n", [3, 4, 5, 6, 7])
def test_ignoring_lag_two_is_right_only_up_to_four_draws(n):
    variance = np.add(*peaks_and_troughs(n)).sum(axis=1).var()
    assert np.isclose(variance, (16 * n - 29) / 90) == (n >= 4)
    assert np.isclose(variance, (3 * n - 5) / 18) == (n <= 4)


def test_the_scales_and_totals_of_the_returns():
    cauchy, logistic, cauchy_total, logistic_total = checks.return_answers()
    assert (cauchy, logistic) == pytest.approx((0.004722, 0.016378), abs=5e-7)
    for law in (stats.cauchy(scale=cauchy), stats.logistic(scale=logistic)):
        assert law.cdf(0.06) - law.cdf(-0.06) == pytest.approx(0.95)
    assert stats.cauchy(scale=1000 * cauchy).ppf(0.975) == pytest.approx(cauchy_total)

    def within(bound):
        # Invert the characteristic function of the sum of 1,000 logistic returns.
        def integrand(t):
            z = np.pi * logistic * t
            return 2 / np.pi * np.sin(bound * t) / t * (z / np.sinh(z)) ** 1000

        return integrate.quad(integrand, 0, 12)[0]

    assert optimize.brentq(lambda b: within(b) - 0.95, 1, 3) == pytest.approx(logistic_total, 1e-3)
    assert (cauchy_total, logistic_total) == pytest.approx((60, 1.84), abs=0.005)


def test_an_unbiased_cdf_estimate_that_can_fall_gives_the_wrong_law():
    x = np.arange(4001) / 4000
    bump = 0.25 * ((x >= 0.25) & (x < 0.5))
    u = (np.arange(1000) + 0.5) / 1000
    draws = [x[np.argmax(x + sign * bump >= u[:, None], axis=1)] for sign in (1, -1)]
    assert np.mean(np.array(draws) <= 0.5) == pytest.approx(5 / 8)


@pytest.mark.parametrize("a", [0.02, 1, 1000])
def test_the_challenge_density_has_mass_one_and_the_cdf_used(a):
    def mass(end):
        def density(x):
            return 2 / np.sqrt(np.pi) * np.exp(2 * a - x**2 - a**2 / x**2)

        return integrate.quad(density, max(0, np.sqrt(a) - 8), end)[0]

    ends = np.sqrt(a) + np.array([-0.1, 0, 0.5, 8])
    assert checks.challenge_cdf(ends, a) == pytest.approx([mass(end) for end in ends])
    assert mass(ends[-1]) == pytest.approx(1)
