"""Changes of integrand nest with the right mean, and a nesting or proposal with none is refused."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import mcvr

NORMAL, WIDE, TERM = stats.norm(), stats.norm(0.3, 1.5), mcvr.Cumulants.gamma(1)
GAPPED = stats.rv_histogram(([1, 0, 1], [0, 0.3, 0.6, 1]), density=True)


def same(x):
    return x


def upper_half(u):
    return u * u * (u > 0.5)


def widened(f, **options):
    return mcvr.reweighted(f, WIDE, target=NORMAL, **options)


def assert_near(run, exact):
    assert abs(run.value - exact) < 4.5 * run.stderr


NESTED = {
    "control inside": (widened(mcvr.controlled(np.exp, same, 0)), math.exp(0.5)),
    "control outside": (mcvr.controlled(widened(np.square), same, 0.5), 1),
    "self-normalised": (widened(mcvr.controlled(np.square, same, 0), self_normalize=True), 1),
    "differenced": (mcvr.differenced(widened(np.square), mcvr.mirrored(np.exp)), 2 - math.e),
    "mirror outside": (mcvr.mirrored(mcvr.twisted(np.square, TERM, 0.5)), 2),
    "mirror inside": (mcvr.reweighted(mcvr.mirrored(np.square), stats.beta(0.9, 0.9)), 1 / 3),
}


@pytest.mark.filterwarnings("ignore::mcvr.ReliabilityWarning")
@pytest.mark.parametrize(("integrand", "exact"), NESTED.values(), ids=NESTED)
def test_a_nested_integrand_keeps_its_mean_and_can_be_pickled(integrand, exact):
    run = mcvr.crude(integrand, 20_001, rng=1)
    assert_near(run, exact)
    assert mcvr.crude(pickle.loads(pickle.dumps(integrand)), 20_001, rng=1) == run
    assert pickle.loads(pickle.dumps(run)) == run


@pytest.mark.parametrize("outer", [widened, lambda f: mcvr.twisted(f, TERM, 0.5)])
@pytest.mark.parametrize(
    "inner",
    [
        mcvr.mirrored(np.square),
        mcvr.costed(mcvr.differenced(same, mcvr.mirrored(np.square)), 2),
        mcvr.controlled(same, mcvr.mirrored(np.square), 1),
        widened(np.square),
        mcvr.twisted(same, TERM, 0.5),
    ],
)
def test_a_function_of_uniforms_is_not_given_other_draws(outer, inner):
    with pytest.raises(ValueError, match="takes uniforms"):
        outer(inner)


@pytest.mark.parametrize(
    "f",
    [
        mcvr.controlled(upper_half, same, 0.5),
        mcvr.differenced(upper_half, mcvr.controlled(upper_half, same, 0.5, beta=1)),
        mcvr.reweighted(upper_half, stats.uniform(), self_normalize=True),
    ],
)
def test_strata_leave_nothing_out_of_a_known_mean(f):
    with pytest.raises(ValueError, match="Extend the edges"):
        mcvr.stratified(f, 1000, [0.5, 0.7, 1], zero_outside=True)


@pytest.mark.parametrize(
    ("f", "proposal", "options"),
    [
        (same, GAPPED, {}),
        (lambda x: x.sum(axis=1), GAPPED, {"dim": 3}),
        (same, stats.Mixture([stats.Uniform(a=0, b=0.3), stats.Uniform(a=0.6, b=1)]), {}),
        (
            same,
            stats.rv_discrete(values=([0, 2, 4], [0.3, 0.4, 0.3])),
            {"target": stats.binom(4, 0.5)},
        ),
        (lambda z: z > 3, stats.expon(3.1), {"target": NORMAL}),
        (lambda z: z > 9, stats.uniform(9, 0.1), {"target": NORMAL}),
        (lambda k: k >= 9, stats.poisson(1, loc=10), {"target": stats.poisson(2)}),
        (np.square, stats.truncate(stats.Normal(), lb=0), {"target": stats.Normal()}),
        (mcvr.controlled(upper_half, same, 0.5), stats.uniform(0.5, 0.5), {}),
    ],
)
def test_a_proposal_that_misses_part_of_f_is_refused(f, proposal, options):
    with pytest.raises(ValueError, match="never goes"):
        mcvr.importance(f, 1000, proposal, **options)


def test_self_normalised_weights_allow_no_hole():
    with pytest.raises(ValueError, match="covers all"):
        mcvr.reweighted(same, GAPPED, self_normalize=True)


def test_a_hole_where_f_is_zero_is_allowed_and_its_check_is_paid_for():
    sizes = []

    def f(u):
        sizes.append(len(u))
        return u * (u > 0.6)

    run = mcvr.importance(f, 10_000, GAPPED, rng=1)
    assert_near(run, 0.32)
    assert run.n_evals == sum(sizes) == 10_000


def test_an_end_that_is_short_by_a_rounding_error_is_no_gap():
    proposal = stats.uniform(0.5, 0.5 - 2**-53)
    assert_near(mcvr.importance(upper_half, 10_000, proposal, rng=1), 7 / 24)


@pytest.mark.parametrize(
    ("f", "proposal", "target", "exact"),
    [
        (lambda z: z > 2, stats.truncate(stats.Normal(mu=1), lb=2), stats.Normal(), NORMAL.sf(2)),
        (np.square, stats.Mixture([stats.Normal(mu=-1), stats.Normal(mu=1)]), stats.Normal(), 1),
        (same, stats.poisson(4), getattr(stats, "Binomial", stats.binom)(n=10, p=0.3), 3),
    ],
)
def test_truncated_mixed_and_discrete_distributions(f, proposal, target, exact):
    assert_near(mcvr.importance(f, 5000, proposal, target=target, rng=1), exact)


def test_independent_streams_halve_the_limit_on_dimension():
    with pytest.raises(ValueError, match="at most 5,000; got 6,000"):
        mcvr.difference(same, same, 100, common=False, dim=6000)
