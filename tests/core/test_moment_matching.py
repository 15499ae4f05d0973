"""Matched point sets, and weights that reproduce known means."""

import pickle

import numpy as np
import pytest
from scipy.special import ndtri

import mcvr
from mcvr.problems import Call

either_kind = pytest.mark.parametrize("positive", [False, True])


def test_every_set_has_exactly_the_right_first_two_moments():
    seen = []

    def record(u):
        seen.append(ndtri(u))
        return u.prod(axis=1)

    run = mcvr.moment_matching(record, 2003, replicates=4, dim=3, rng=1)
    assert run.n_evals == 2000 and run.df == 3
    assert np.mean(seen, axis=1) == pytest.approx(np.zeros((4, 3)), abs=1e-12)
    assert np.var(seen, axis=1) == pytest.approx(np.ones((4, 3)))


def test_small_sets_have_the_known_bias_and_say_so():
    with pytest.warns(mcvr.ReliabilityWarning, match="bias"):
        run = mcvr.moment_matching(lambda u: ndtri(u) ** 4, 5000, replicates=500, rng=2)
    assert run.doubts
    assert abs(run.value - 3 * 9 / 11) < 4.5 * run.stderr < 3 - run.value


@pytest.mark.parametrize("change", [lambda f: f, mcvr.mirrored])
def test_large_sets_price_the_call_with_any_workers(change):
    f = change(Call())
    run = mcvr.moment_matching(f, 200_000, replicates=40, rng=3)
    assert abs(run.value - Call().exact) < 4.5 * run.stderr
    assert mcvr.efficiency(run, Call().variance) > 10
    copy = pickle.loads(pickle.dumps(f))
    assert run == mcvr.moment_matching(copy, 200_000, replicates=40, rng=3, workers=2)


def test_a_set_too_large_for_memory_is_refused():
    with pytest.raises(ValueError, match="more replicates"):
        mcvr.moment_matching(np.exp, 1e10)


def test_least_squares_weights_give_the_regression_estimate():
    u = np.random.default_rng(4).random(1000)
    controls, means = np.column_stack([u, u * u]), [1 / 2, 1 / 3]
    expected = mcvr.controlled_mean(np.exp(u), controls, means).value
    assert mcvr.matching_weights(controls, means) @ np.exp(u) == pytest.approx(expected, abs=1e-10)


def test_positive_weights_are_an_exponential_tilt():
    faces = np.arange(1, 7)
    tilt = np.exp(0.4 * faces) / np.exp(0.4 * faces).sum()
    assert mcvr.matching_weights(faces, tilt @ faces, positive=True) == pytest.approx(tilt)


@either_kind
def test_redundant_constant_and_badly_scaled_controls_change_nothing(positive):
    u = np.random.default_rng(5).random(50)
    plain = mcvr.matching_weights(np.column_stack([u, u * u]), [1 / 2, 1 / 3], positive=positive)
    awkward = np.column_stack([1e200 * u, 1 - u, 1e-200 * u * u, np.full(50, 0.1)])
    weights = mcvr.matching_weights(awkward, [5e199, 0.5, 1e-200 / 3, 0.1], positive=positive)
    assert weights == pytest.approx(plain, abs=1e-9)
    assert [weights.sum(), weights @ u, weights @ u**2] == pytest.approx([1, 1 / 2, 1 / 3])


@pytest.mark.parametrize(
    ("controls", "means", "positive", "message"),
    [
        ([0, 1, 2], 2.5, True, "No positive weights"),
        ([[0, 0], [1, 1], [3, 3]], [1, 2], False, "contradict"),
        ([0.1] * 7, 0.3, False, "contradict"),
        ([0, 1, 2], [1, 2], False, "column for each"),
        ([0, np.nan], 1, False, "NaN"),
    ],
)
def test_impossible_means_and_bad_input_are_refused(controls, means, positive, message):
    with pytest.raises(ValueError, match=message):
        mcvr.matching_weights(controls, means, positive=positive)
