"""Cumulant generating functions, saddlepoint approximations and twisted sums."""

import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import mcvr
from mcvr import Cumulants, saddlepoint_density, saddlepoint_tail

LAWS = {
    "normal": (Cumulants.normal(1, 2).sum_of(4), stats.norm(4, 4)),
    "gamma": (Cumulants.gamma(2.5, 3).sum_of(4), stats.gamma(10, scale=3)),
    "poisson": (Cumulants.poisson(2).sum_of(5), stats.poisson(10)),
    "binomial": (Cumulants.bernoulli(0.3).sum_of(40), stats.binom(40, 0.3)),
    "chi2": (Cumulants.noncentral_chi2(3, 2).sum_of(4), stats.ncx2(12, 8)),
}
every_law = pytest.mark.parametrize(("law", "exact"), LAWS.values(), ids=LAWS)


def density_of(law):
    return law.pmf if hasattr(law, "pmf") else law.pdf


def without_derivatives(law):
    facts = {"domain": law.domain, "support": law.support, "lattice": law.lattice}
    return Cumulants(law._family.psi, **facts)


@every_law
@pytest.mark.parametrize("tilt", [-0.2, 0, 0.1])
def test_a_tilted_law_has_the_defining_density_and_the_moments_from_psi(law, exact, tilt):
    x, tilted = exact.ppf([0.01, 0.4, 0.99]), law.tilted(tilt)
    wanted = density_of(exact)(x) * np.exp(tilt * x - law(tilt))
    assert density_of(tilted)(x) == pytest.approx(wanted, rel=1e-9)
    assert (law.mean(tilt), law.variance(tilt)) == pytest.approx(tilted.stats())
    assert law.saddlepoint(tilted.mean()) == pytest.approx(tilt, abs=1e-12)


@every_law
def test_the_approximations_hold_far_into_the_tail(law, exact):
    x = exact.isf([0.99, 0.7, 0.5, 0.1, 1e-4, 1e-12])
    assert saddlepoint_tail(law, x) == pytest.approx(exact.sf(x), rel=0.006, abs=0)
    assert saddlepoint_density(law, x) == pytest.approx(density_of(exact)(x), rel=0.03, abs=0)


@every_law
def test_psi_alone_gives_the_same_answers(law, exact):
    own, x = without_derivatives(law), np.r_[exact.isf([0.999, 0.3, 1e-9]), exact.mean()]
    assert saddlepoint_tail(own, x) == pytest.approx(saddlepoint_tail(law, x), rel=1e-5, abs=0)
    both = [saddlepoint_density(one, x, renormalize=True) for one in (own, law)]
    assert both[0] == pytest.approx(both[1], rel=1e-5, abs=0)


@every_law
def test_renormalised_mass_is_one(law, exact):
    x = np.arange(80) if law.lattice else np.linspace(*exact.ppf([1e-11, 1 - 1e-11]), 2001)
    heights = saddlepoint_density(law, x, renormalize=True)
    assert (heights.sum() if law.lattice else integrate.simpson(heights, x=x)) == pytest.approx(1)


@every_law
@pytest.mark.parametrize("own", [False, True])
def test_a_tail_falls_from_one_to_zero_whatever_x_is(law, exact, own):
    far = np.r_[np.geomspace(1e-320, 1e308, 300), np.inf]
    x = np.sort(np.r_[-far, 0, far, np.linspace(-5, 60, 261)])
    law = without_derivatives(law) if own else law
    tail = saddlepoint_tail(law, x)
    assert (tail[0], tail[-1]) == (1, 0) and np.all(np.diff(tail) <= 1e-15)
    assert np.all((tail >= 0) & (tail <= 1))
    assert np.isfinite(saddlepoint_density(law, x)).all()


@pytest.mark.parametrize("own", [False, True])
@pytest.mark.parametrize(("shape", "scale"), [(10, 1), (1, 1e-9), (1e6, 1e9)])
def test_the_tail_is_smooth_through_the_mean(shape, scale, own):
    law, exact = Cumulants.gamma(shape, scale), stats.gamma(shape, scale=scale)
    law = without_derivatives(law) if own else law
    limit = 0.5 - 1 / (3 * math.sqrt(2 * math.pi * shape))
    x = exact.mean() + exact.std() * np.array([-1e-9, -1e-15, 0, 1e-15, 1e-9])
    assert saddlepoint_tail(law, x) == pytest.approx(limit, abs=1e-6)
    x = exact.mean() + exact.std() * np.linspace(-0.05, 0.05, 201)
    slopes = -np.diff(saddlepoint_tail(law, x)) / np.diff(x)
    assert slopes == pytest.approx(exact.pdf((x[1:] + x[:-1]) / 2), rel=0.01, abs=0)


def test_a_lattice_tail_whose_half_step_lands_on_the_mean():
    assert saddlepoint_tail(Cumulants.bernoulli(0.5).sum_of(9), 4) == pytest.approx(0.5)
    wanted = stats.poisson(7.5).sf(7)
    assert saddlepoint_tail(Cumulants.poisson(7.5), [7, 7.9]) == pytest.approx(wanted, rel=2e-3)


def test_the_ends_of_a_lattice_are_exact():
    law, exact = Cumulants.bernoulli(0.3).sum_of(8), stats.binom(8, 0.3)
    x = [-1, -0.5, 0, 0.5, 7, 7.5, 8, 9]
    assert saddlepoint_tail(law, x) == pytest.approx(exact.sf(x), rel=1e-9)
    x = [-1, 0, 0.5, 8, 9]
    assert saddlepoint_density(law, x) == pytest.approx(exact.pmf(x), rel=1e-9)
    assert saddlepoint_tail(Cumulants.poisson(1e-20), 0) == pytest.approx(1e-20, abs=0)
    assert saddlepoint_density(Cumulants.bernoulli(0.3), 1, renormalize=True) == pytest.approx(0.3)


def test_dice_whose_psi_overflows_and_underflows():
    faces = np.arange(1, 7)
    die = Cumulants(
        lambda t: np.log(np.exp(np.outer(t, faces)).mean(axis=1)), support=(1, 6), lattice=True
    )
    chances = (np.polynomial.Polynomial([0] + [1 / 6] * 6) ** 10).coef
    above = np.r_[np.cumsum(chances[::-1])[-2::-1], 0]
    assert saddlepoint_tail(die.sum_of(10), range(61)) == pytest.approx(above, rel=0.04, abs=0)
    assert die.rate([1, 6]) == pytest.approx(math.log(6))


def test_rate_functions():
    x = np.array([1e-9, 0.5, 1, 2, 1e6])
    assert Cumulants.gamma(1).rate(x) == pytest.approx(x - 1 - np.log(x))
    assert Cumulants.normal().rate(-100) == pytest.approx(5000)
    wanted = [np.inf, math.log(2), 0, math.log(2), np.inf]
    assert Cumulants.bernoulli(0.5).rate([-1, 0, 0.5, 1, 2]) == pytest.approx(wanted)


def test_a_sum_of_ones_own_law_with_no_support_declared():
    total = Cumulants(lambda t: -np.log(1 - t), domain=(-np.inf, 1)).sum_of(10)
    x = [-3, 0, 10, 30]
    assert saddlepoint_tail(total, x) == pytest.approx(stats.gamma(10).sf(x), rel=1e-3)


def test_shapes_are_kept():
    law = Cumulants.gamma(3)
    for approximation in (saddlepoint_tail, saddlepoint_density):
        assert isinstance(approximation(law, 2), float)
        assert approximation(law, np.ones((2, 3))).shape == (2, 3)


def test_a_very_skewed_law_warns_and_stays_a_probability():
    with pytest.warns(mcvr.ReliabilityWarning, match="skewed"):
        tail = saddlepoint_tail(Cumulants.gamma(0.01), np.geomspace(1e-6, 10, 30))
    assert np.all((tail >= 0) & (tail <= 1))


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Cumulants(lambda t: np.exp(t * t / 2)), "logarithm"),
        (lambda: Cumulants(lambda t: -t * t), "variance"),
        (lambda: Cumulants(lambda t: math.log(math.cosh(t))), "array of tilts"),
        (lambda: Cumulants(np.square, domain=(-np.inf, 0)), "heavy tail"),
        (lambda: Cumulants(np.expm1, lattice=True), "support"),
        (lambda: Cumulants(np.square, support=(1, 2)), "outside the support"),
        (lambda: Cumulants(np.square).tilted(1), "tilted="),
        (lambda: Cumulants.bernoulli(1), "p must"),
        (lambda: Cumulants.noncentral_chi2(1, -1), "negative"),
        (lambda: Cumulants.gamma(1).sum_of(2.5), "whole number"),
        (lambda: Cumulants.gamma(1).tilted(1), "infinite"),
        (lambda: Cumulants.gamma(1).saddlepoint(0), "inside the support"),
        (lambda: saddlepoint_tail(Cumulants(lambda t: -np.log1p(-t)), 30), "domain="),
        (lambda: saddlepoint_tail(stats.gamma(3), 1), "must be a Cumulants"),
        (lambda: saddlepoint_tail(Cumulants.normal(), np.nan), "NaN"),
    ],
)
def test_bad_input_names_its_cause(attempt, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        attempt()


@every_law
def test_twisted_sums_find_a_far_tail(law, exact):
    total = law.sum_of(3).tilted(0)
    threshold = total.isf(1e-10)
    integrand = mcvr.twisted(lambda s: s > threshold, law, law.saddlepoint(threshold / 3))
    run = mcvr.crude(integrand, 5000, dim=3, rng=1)
    assert abs(run.value - total.sf(threshold)) < 4.5 * run.stderr < 0.3 * run.value


def above_sixty(total):
    return total > 60


@pytest.mark.parametrize("sampler", [mcvr.crude, mcvr.antithetic, mcvr.latin_hypercube, mcvr.sobol])
def test_a_twisted_sum_survives_pickling_and_suits_any_sampler(sampler):
    law = pickle.loads(pickle.dumps(Cumulants.gamma(1)))
    integrand = pickle.loads(pickle.dumps(mcvr.twisted(above_sixty, law, 2 / 3)))
    run = sampler(integrand, 2**15, dim=20, rng=2)
    assert abs(run.value - stats.gamma(20).sf(60)) < 5.5 * run.stderr < 0.2 * run.value
