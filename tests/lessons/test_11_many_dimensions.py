"""The values of lesson 11, from closed forms, and the point sets that should reproduce them."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import ndtr

import mcvr
from mcvr.problems import Call
from mcvr.problems.asian import AsianCall
from mcvr.problems.compounding import Compounding


def score_range(run):
    """The factors by which luck can move a variance found from this many replicates."""
    return stats.chi2.ppf([1e-6, 1 - 1e-6], run.df) / run.df


def test_the_variance_of_the_bets_splits_by_order():
    wealth = Compounding(3, 0.4)
    nodes = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)  # Gauss's rule, exact for these squares
    values = wealth(list(itertools.product(nodes, repeat=3))).reshape(2, 2, 2)
    assert (values.mean(), values.var()) == pytest.approx((wealth.exact, wealth.variance))
    assert 3 * values.mean(axis=(1, 2)).var() == pytest.approx(wealth.variance_by_order[0])
    assert wealth.variance_by_order.sum() == pytest.approx(wealth.variance)

    orders = Compounding().variance_by_order
    assert [*orders[:2], orders[2:].sum()] == pytest.approx([0.270, 0.033, 0.003], abs=5e-4)


def test_the_bets_refuse_points_of_another_dimension():
    with pytest.raises(ValueError, match="dim=12"):
        mcvr.crude(Compounding(), 100, dim=3)


@pytest.mark.parametrize(
    ("f", "dim", "exact", "interaction"),
    [
        (Compounding(), 12, 1, 1.0225**12 - 1 - 0.27),
        (lambda u: u.prod(axis=1), 2, 1 / 4, 1 / 144),
    ],
)
def test_a_latin_hypercube_leaves_only_the_interactions(f, dim, exact, interaction):
    run = mcvr.latin_hypercube(f, 600 * 256, replicates=600, dim=dim, rng=1)
    low, high = score_range(run)
    assert abs(run.value - exact) < 4.5 * run.stderr
    assert low < run.variance_per_eval / interaction < high


def test_four_latin_points_on_a_pure_interaction_are_as_good_as_three_independent_ones():
    slices = np.array([-3, -1, 1, 3]) / np.sqrt(5)
    averages = [slices @ order / 4 for order in itertools.permutations(slices)]
    assert np.var(averages) == pytest.approx(1 / 3)


def test_matched_sets_of_sixteen_have_the_bias_that_quadrature_gives():
    # A matched normal is a coordinate of a point on a sphere: a stretched beta variable.
    call, law = Call(), stats.beta(7, 7, -np.sqrt(15), 2 * np.sqrt(15))
    start = stats.norm.ppf(call.threshold)
    mean, _ = integrate.quad(lambda z: call(ndtr(z)) * law.pdf(z), start, np.sqrt(15))
    assert 16 * (mean - call.exact) == pytest.approx(0.1, abs=0.01)
    with pytest.warns(mcvr.ReliabilityWarning, match="bias"):
        run = mcvr.moment_matching(call, 16 * 1500, replicates=1500, rng=2)
    assert abs(run.value - mean) < 4.5 * run.stderr < run.value - call.exact


def test_the_error_at_a_jump_falls_as_the_power_three_quarters():
    def disc(u):
        return np.sum(u**2, axis=1) < 1

    small, large = (mcvr.sobol(disc, 200 * n, replicates=200, dim=2, rng=n) for n in (2**6, 2**12))
    assert abs(large.value - np.pi / 4) < 4.5 * large.stderr
    # Each log standard error is uncertain by 1 / sqrt(2 df).
    assert np.log(small.stderr / large.stderr) == pytest.approx(
        0.75 * np.log(64), abs=4.5 / np.sqrt(large.df)
    )


@pytest.mark.parametrize(("construction", "needed"), [("steps", 24), ("bridge", 4), ("pca", 1)])
def test_how_many_normals_settle_the_average_of_a_path(construction, needed):
    times = np.arange(1, 33) / 32
    explained = np.cumsum(mcvr.brownian_matrix(times, construction).mean(axis=0) ** 2)
    assert np.argmax(explained > 0.98 * np.minimum.outer(times, times).mean()) + 1 == needed


def test_the_best_construction_depends_on_the_payoff():
    def errors(payoff, exact):
        runs = [
            mcvr.sobol(lambda u, c=c: payoff(u, c), 2**17, replicates=32, dim=12, rng=3)
            for c in ("steps", "pca")
        ]
        assert all(abs(run.value - exact) < 4.5 * run.stderr for run in runs)
        return [run.stderr for run in runs]

    def rises(u, construction):
        paths = mcvr.brownian_paths(u, AsianCall().times, construction)
        return np.maximum(np.diff(paths, prepend=0), 0).sum(axis=1)

    steps, pca = errors(lambda u, c: AsianCall(construction=c).geometric(u), 4.0123516)
    assert pca < steps / 2
    steps, pca = errors(rises, np.sqrt(6 / np.pi))
    assert steps < pca / 2
