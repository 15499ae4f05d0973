"""Invariants that hold for every input, tried on inputs that hypothesis chooses."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

import mcvr
from mcvr.moments import Moments

pytestmark = pytest.mark.filterwarnings("ignore::mcvr.ReliabilityWarning")
seeded = settings(derandomize=True, deadline=None, database=None)

PROPOSAL = stats.beta(1, 0.8)
samplers = st.sampled_from(
    [
        mcvr.crude,
        mcvr.antithetic,
        mcvr.sobol,
        mcvr.latin_hypercube,
        lambda f, n, rng: mcvr.stratified(f, n, [0, 0.001, 0.6, 1], rng=rng),
        lambda f, n, rng: mcvr.stratified(f, n, 3, allocation="optimal", antithetic=True, rng=rng),
        lambda f, n, rng: mcvr.control_variates(f, n, np.square, 1 / 3, rng=rng),
        lambda f, n, rng: mcvr.importance(f, n, PROPOSAL, self_normalize=True, rng=rng),
    ]
)
seeds = st.integers(0, 2**32)


@seeded
@given(samplers, seeds, st.floats(-1000, 1000), st.integers(-200, 200), st.sampled_from([-1, 1]))
def test_shift_and_scale(sampler, seed, shift, exponent, sign):
    scale = sign * 10.0**exponent
    plain = sampler(np.exp, 1024, rng=seed)
    moved = sampler(lambda u: scale * (np.exp(u) + shift), 1024, rng=seed)
    assert moved.value / scale - shift == pytest.approx(plain.value, rel=1e-9)
    assert moved.stderr / abs(scale) == pytest.approx(plain.stderr, rel=1e-4)


@seeded
@given(samplers, seeds, st.integers(1000, 150_000), st.integers(1, 3))
def test_the_budget_is_never_exceeded_and_is_reported_truly(sampler, seed, n, cost):
    calls = []
    run = sampler(mcvr.costed(lambda u: calls.append(len(u)) or u * u * u, cost), n, rng=seed)
    assert 0.9 * n < cost * sum(calls) == run.n_evals <= n


@seeded
@given(st.lists(st.floats(1e-9, 1), min_size=1, max_size=30), st.integers(0, 500))
def test_every_stratum_gets_two_draws_and_the_budget_is_used(widths, spare):
    edges = np.cumsum([0, *widths]) / np.sum(widths)
    n = 2 * len(widths) + spare
    counts = mcvr.stratified(np.exp, n, edges, rng=1).allocation
    assert counts.min() >= 2 and counts.sum() == n


@seeded
@given(arrays(float, (2, 12, 3), elements=st.floats(-1e6, 1e6)), st.sets(st.integers(1, 11)))
def test_merged_blocks_equal_one_pass(values, cuts):
    first, *rest = (Moments.of(block) for block in np.split(values, sorted(cuts), axis=1))
    merged = sum(rest, first)
    scaled = values / merged.unit[:, None, None]
    assert merged.count == 12
    assert merged.mean == pytest.approx(scaled.mean(axis=1), abs=1e-12)
    for stratum in range(3):
        expected = 11 * np.cov(scaled[:, :, stratum])
        assert merged.scatter[:, :, stratum] == pytest.approx(expected, abs=1e-12)
