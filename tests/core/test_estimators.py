"""Each estimator's value and error bar, against closed forms, alone and in composition."""

import math
import subprocess
import sys
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from scipy import stats

import mcvr
from mcvr import Estimate

E = math.e
MEAN, VARIANCE = E - 1, (E * E - 1) / 2 - (E - 1) ** 2  # of exp(U)
COVARIANCE = (3 - E) / 2  # of exp(U) with U
SLOPED = stats.trapezoid(1, 1, loc=-1, scale=2)  # density (x + 1) / 2 on (-1, 1)


def assert_agrees(run, exact):
    reach = stats.t.isf(stats.norm.sf(4.5), run.df)
    assert abs(run.value - exact) < reach * run.stderr


def assert_variance(run, per_eval, kurtosis=3):
    """A sample variance has relative standard error sqrt((kurtosis - 1) / df)."""
    assert run.variance_per_eval == pytest.approx(
        per_eval, rel=4.5 * math.sqrt((kurtosis - 1) / run.df)
    )


def test_crude():
    run = mcvr.crude(np.exp, 200_000, rng=1)
    assert_agrees(run, MEAN)
    assert_variance(run, VARIANCE)


@pytest.mark.parametrize(
    ("f", "exact", "pair_variance"),
    [(np.exp, MEAN, (VARIANCE + E - MEAN**2) / 2), (lambda u: (u - 0.5) ** 2, 1 / 12, 1 / 180)],
)
def test_the_antithetic_error_bar_comes_from_pairs(f, exact, pair_variance):
    run = mcvr.antithetic(f, 200_000, rng=1)
    assert_agrees(run, exact)
    assert_variance(run, 2 * pair_variance)


@pytest.mark.parametrize("strata", [2, 50, 20_000])
def test_equal_strata_divide_a_line_s_variance_by_their_number_squared(strata):
    run = mcvr.stratified(lambda u: u, 200_000, strata, rng=1)
    assert_agrees(run, 0.5)
    assert_variance(run, 1 / (12 * strata**2))


def test_optimal_allocation_follows_width_times_deviation_and_pays_for_its_pilot():
    run = mcvr.stratified(lambda u: u, 1e6, [0, 0.25, 1], allocation="optimal", rng=1)
    pilot = run.n_evals - run.allocation.sum()
    assert run.n_evals == 10**6 and 0 < pilot < 10**4
    # The log of a uniform's sample deviation has variance 0.2 / draws; there are two of them.
    reach = 4.5 * math.sqrt(2 * 0.2 / (pilot / 2))
    assert math.log(run.allocation[1] / run.allocation[0]) == pytest.approx(math.log(9), abs=reach)
    assert_agrees(run, 0.5)


def test_optimal_allocation_follows_what_the_controls_leave():
    def f(u):
        return 100 * np.minimum(u, 0.5) + np.where(u < 0.5, 1, 3) * np.sin(200 * np.pi * u)

    left = mcvr.controlled(f, lambda u: np.minimum(u, 0.5), 3 / 8)
    low, high = mcvr.stratified(left, 40_000, 2, allocation="optimal", rng=1).allocation
    # The pilot has 500 draws a stratum, and a sine's kurtosis is 1.5.
    assert abs(np.log(high / low / 3)) < 4.5 * np.sqrt(2 * 0.5 / (4 * 500))


def test_given_counts_and_a_region_left_out():
    ramp = lambda u: np.maximum(u - 0.5, 0)  # noqa: E731
    run = mcvr.stratified(
        ramp, 9000, [0.5, 0.6, 1], allocation=[3000, 6000], zero_outside=True, rng=1
    )
    assert run.allocation.tolist() == [3000, 6000]
    assert_agrees(run, 1 / 8)
    assert_variance(run, 9000 * (0.1**4 / 3000 + 0.4**4 / 6000) / 12)


def test_antithetic_pairs_stay_in_their_stratum():
    run = mcvr.stratified(np.square, 200_000, 4, antithetic=True, rng=1)
    assert_agrees(run, 1 / 3)
    assert_variance(run, 2 / 180 / 4**4)


@pytest.mark.parametrize(
    ("beta", "variance"),
    [(None, VARIANCE - 12 * COVARIANCE**2), (1, VARIANCE - 2 * COVARIANCE + 1 / 12)],
)
def test_control_variates(beta, variance):
    run = mcvr.control_variates(np.exp, 200_000, lambda u: u, 0.5, beta=beta, rng=1)
    assert_agrees(run, MEAN)
    assert_variance(run, variance)


def test_regression_matches_ordinary_least_squares():
    u = np.random.default_rng(1).random(500)
    line = stats.linregress(u - 0.5, np.exp(u))
    run = mcvr.controlled_mean(np.exp(u), u, 0.5)
    expected = (line.intercept, line.intercept_stderr, line.slope, 498)
    assert (run.value, run.stderr, run.beta[0], run.df) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("proposal", "target"),
    [
        (stats.norm(3), stats.norm()),
        (stats.Normal(mu=3), stats.Normal()),
        (stats.norm(3), stats.Normal()),
    ],
)
def test_importance_with_either_kind_of_distribution(proposal, target):
    run = mcvr.importance(lambda x: x > 3, 200_000, proposal, target=target, rng=1)
    assert_agrees(run, stats.norm.sf(3))
    assert_variance(run, math.exp(9) * stats.norm.sf(6) - stats.norm.sf(3) ** 2, kurtosis=9)


def test_self_normalised_weights():
    # Under N(0, 2²), E w² = 4 / sqrt(7) and E w²x² = 8 / 7 * 2 / sqrt(7).
    options = {"target": stats.norm(), "self_normalize": True, "rng": 1}
    run = mcvr.importance(lambda x: x + 100, 200_000, stats.norm(0, 2), **options)
    assert_agrees(run, 100)
    assert_variance(run, 16 / 7**1.5)
    assert run.ess / 200_000 == pytest.approx(7**0.5 / 4, abs=4.5 / 200_000**0.5)


def test_importance_in_several_coordinates():
    proposal = stats.norm([2, 1])
    run = mcvr.importance(
        lambda x: x @ [2, 1] > 5, 50_000, proposal, target=stats.norm(), dim=2, rng=1
    )
    assert_agrees(run, stats.norm.sf(5**0.5))


@pytest.mark.parametrize(("common", "variance"), [(True, -2 * COVARIANCE), (False, 0)])
@pytest.mark.parametrize("dim", [None, 1])
def test_difference(common, variance, dim):
    f, g = (lambda u: np.exp(u).ravel()), np.ravel
    run = mcvr.difference(f, g, 200_000, common=common, dim=dim, rng=1)
    assert_agrees(run, MEAN - 0.5)
    assert_variance(run, 2 * (VARIANCE + 1 / 12 + variance))


CHANGES = {
    "plain": lambda f: f,
    "mirrored": mcvr.mirrored,
    "controlled": lambda f: mcvr.controlled(f, np.square, 1 / 3),
    "fixed control": lambda f: mcvr.controlled(f, np.square, 1 / 3, beta=1.5),
    "control under a mirror": lambda f: mcvr.mirrored(mcvr.controlled(f, np.square, 1 / 3)),
    "reweighted": lambda f: mcvr.reweighted(f, stats.beta(1, 0.7)),
    "partly outside": lambda f: mcvr.reweighted(f, SLOPED),
    "normalised": lambda f: mcvr.reweighted(f, stats.beta(1, 0.7), self_normalize=True),
    "everything": lambda f: mcvr.mirrored(
        mcvr.reweighted(
            mcvr.controlled(f, np.square, 1 / 3), stats.beta(1, 0.7), self_normalize=True
        )
    ),
    "differenced": lambda f: mcvr.differenced(f, mcvr.costed(f, 1)),
}
POINTS = {
    "crude": mcvr.crude,
    "stratified": lambda f, n, rng: mcvr.stratified(f, n, 7, rng=rng),
    "optimal": lambda f, n, rng: mcvr.stratified(
        f, n, 3, allocation="optimal", antithetic=True, rng=rng
    ),
    "latin": mcvr.latin_hypercube,
    "sobol": mcvr.sobol,
}


@pytest.mark.filterwarnings("ignore::mcvr.ReliabilityWarning")
@pytest.mark.parametrize("points", POINTS)
@pytest.mark.parametrize("change", CHANGES)
def test_any_integrand_goes_with_any_points_at_the_right_cost(change, points):
    calls = []

    def wave(u):
        calls.append(len(u))
        assert ((u > 0) & (u < 1)).all()
        return np.exp(u) + np.sin(400 * np.pi * u**2) * u

    run = POINTS[points](CHANGES[change](wave), 2**14, rng=1)
    assert 2**14 - 8 < sum(calls) == run.n_evals <= 2**14
    if change == "differenced":
        assert (run.value, run.stderr) == (0, 0)
    else:
        assert_agrees(run, MEAN)


def test_an_odd_control_does_no_harm_under_a_mirror():
    plain = mcvr.antithetic(np.exp, 10_000, rng=1)
    both = mcvr.antithetic(mcvr.controlled(np.exp, lambda u: 3 * u + 1.1, 2.6), 10_000, rng=1)
    assert (both.value, both.stderr) == pytest.approx((plain.value, plain.stderr), rel=1e-12)


def test_a_latin_hypercube_removes_the_additive_part():
    # The product of two uniforms is additive but for (u - 1/2)(v - 1/2), of variance 1/144.
    run = mcvr.latin_hypercube(lambda u: u.prod(axis=1), 200_000, replicates=200, dim=2, rng=1)
    assert_agrees(run, 1 / 4)
    assert_variance(run, 1 / 144)


def test_one_point_set_says_that_it_has_no_error_bar():
    with pytest.warns(mcvr.ReliabilityWarning, match="no error bar"):
        run = mcvr.sobol(np.exp, 2**12, replicates=1, rng=1)
    assert abs(run.value - MEAN) < (E - 1) / 2**12  # a bound for one point in each interval
    assert "no error bar" in repr(run)
    with pytest.raises(ValueError, match="no error bar"):
        run.ci()


@pytest.mark.parametrize(
    ("value", "stderr", "text"),
    [
        (0.46231, 0.000996, "0.4623 ± 0.0010"),
        (10224.81, 312.0, "10220 ± 310"),
        (-0.00001, 0.02, "0.000 ± 0.020"),
        (9.8659e-10, 2.6e-12, "9.866e-10 ± 2.6e-12"),
        (4.0, 0.0, "4 ± 0"),
    ],
)
def test_an_estimate_prints_to_its_error(value, stderr, text):
    assert repr(Estimate(value, stderr, 1000)) == f"{text} (1,000 evaluations)"


def test_an_estimate_is_frozen_and_plain():
    run = mcvr.control_variates(np.exp, 1000, lambda u: u, 0.5, rng=1)
    assert {type(x) for x in (run.value, run.stderr, run.df, *run.ci())} == {float}
    assert run.ci(0.9) == pytest.approx(stats.t.interval(0.9, 998, run.value, run.stderr))
    with pytest.raises(FrozenInstanceError):
        run.value = 0
    with pytest.raises(ValueError, match="0.95 means"):
        run.ci(95)


def test_names_in_a_table_stay_text():
    table = mcvr.compare({"<b>crude</b>": Estimate(1.0, 0.1, 100)}, exact=1.2)
    assert "<b>" not in table._repr_html_()
    assert repr(table).endswith("-2.0")


def test_importing_the_package_loads_no_graphics():
    code = "import sys, mcvr; sys.exit(bool({'matplotlib', 'ipywidgets'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
