"""The best linear combination: its algebra, its error bar, and awkward columns."""

import dataclasses
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mcvr

COVARIANCE = np.array([[1.0, 1.6, 0.2], [1.6, 4.0, -0.5], [0.2, -0.5, 2.0]])


def normal_samples(replications=2000, seed=1):
    """Three correlated estimators of 5."""
    shocks = np.random.default_rng(seed).standard_normal((replications, 3))
    return 5 + shocks @ np.linalg.cholesky(COVARIANCE).T


def information(covariance):
    return np.linalg.inv(np.atleast_2d(covariance)).sum()


def assert_same(run, other):
    assert (run.value, run.stderr, run.df) == pytest.approx((other.value, other.stderr, other.df))


def test_it_is_the_theorem_applied_to_the_sample_covariance():
    samples = normal_samples()
    run, covariance = mcvr.combine(samples), np.cov(samples.T)
    total = information(covariance)
    assert run.weights == pytest.approx(np.linalg.inv(covariance).sum(axis=1) / total)
    assert run.value == pytest.approx(samples.mean(axis=0) @ run.weights)
    assert run.information == pytest.approx(total)
    without = [information(np.cov(np.delete(samples, j, axis=1).T)) for j in range(3)]
    assert run.information_lost == pytest.approx(total - np.array(without))


def test_the_error_bar_is_that_of_a_regression_intercept():
    samples = normal_samples(400)
    fit = stats.linregress(samples[:, 1] - samples[:, 0], samples[:, 0])
    run = mcvr.combine(samples[:, :2])
    assert (run.value, run.stderr) == pytest.approx((fit.intercept, fit.intercept_stderr))
    assert run.df == 398


def test_intervals_cover_even_when_the_weights_are_poorly_estimated():
    # With normal columns the interval is exact. The plug-in one covers about 80% at this size.
    runs = 600
    with warnings.catch_warnings(action="ignore", category=mcvr.ReliabilityWarning):
        intervals = [mcvr.combine(s).ci() for s in normal_samples(7 * runs).reshape(runs, 7, 3)]
    coverage = np.mean([low < 5 < high for low, high in intervals])
    assert abs(coverage - 0.95) < 4.5 * np.sqrt(0.95 * 0.05 / runs)


def test_a_small_sample_is_doubted_once_at_the_callers_line():
    with pytest.warns(mcvr.ReliabilityWarning) as caught:
        run = mcvr.combine(normal_samples(10))
    assert run.doubts
    assert [warning.filename for warning in caught] == [__file__]


def test_evaluations_are_counted_from_the_costs():
    samples = normal_samples()
    assert mcvr.combine(samples).n_evals == 6000
    assert mcvr.combine(samples, costs=(4, 0, 1.0)).n_evals == 10_000


def test_one_column_is_a_plain_mean():
    column = normal_samples()[:, :1]
    run = mcvr.combine(column)
    assert_same(run, mcvr.mean(column[:, 0]))
    assert run.weights.tolist() == [1]
    assert run.information_lost == pytest.approx([1 / column.var(ddof=1)])


def test_the_order_of_the_columns_does_not_matter():
    samples, order = normal_samples(), [2, 0, 1]
    run, shuffled = mcvr.combine(samples), mcvr.combine(samples[:, order])
    assert_same(run, shuffled)
    assert shuffled.weights == pytest.approx(run.weights[order])


@pytest.mark.parametrize("column", range(3))
@pytest.mark.parametrize("copy", [lambda y: y, lambda y: y / 3 * 0.1 * 30])
def test_a_duplicate_shares_its_twins_weight_and_adds_nothing(column, copy):
    samples = normal_samples()
    run = mcvr.combine(samples)
    padded = mcvr.combine(np.column_stack([samples, copy(samples[:, column])]))
    assert_same(run, padded)
    assert padded.weights[[column, 3]] == pytest.approx([run.weights[column] / 2] * 2)
    assert padded.information_lost[[column, 3]].tolist() == [0, 0]


def test_an_average_of_other_columns_adds_nothing():
    samples = normal_samples()
    padded = mcvr.combine(np.column_stack([samples, samples @ [0.3, 0.7, 0]]))
    assert_same(padded, mcvr.combine(samples))
    assert (padded.information_lost > 0).tolist() == [False, False, True, False]


def test_an_exact_combination_is_found_but_not_trusted_blindly():
    u = np.random.default_rng(1).random(1000)
    with pytest.warns(mcvr.ReliabilityWarning, match="rounding error"):
        run = mcvr.combine(np.column_stack([u, u / 2 + 0.25]))
    assert run.value == pytest.approx(0.5, abs=1e-12)
    assert run.weights == pytest.approx([-1, 2])
    assert 0 < run.stderr < 1e-8


@pytest.mark.parametrize("scale, shift", [(1e-200, 0), (1e200, 0), (-3, 0), (1, 1e9)])
def test_shift_and_scale(scale, shift):
    samples = normal_samples()
    run, moved = mcvr.combine(samples), mcvr.combine(samples * scale + shift)
    assert (moved.value - shift) / scale == pytest.approx(run.value)
    assert moved.stderr / abs(scale) == pytest.approx(run.stderr)
    assert moved.weights == pytest.approx(run.weights, abs=1e-6)
    assert not np.isnan(moved.information_lost).any()


def test_columns_of_wildly_different_precision():
    errors, scales = normal_samples() - 5, np.array([1e9, 1e-9, 1.0])
    run = mcvr.combine(errors * scales)
    row_sums = np.linalg.solve(np.cov(errors.T), 1 / scales) / scales
    assert run.weights / (row_sums / row_sums.sum()) == pytest.approx(np.ones(3))
    assert run.information == pytest.approx(row_sums.sum())
    assert abs(run.value) < 4.5 * run.stderr < 1e-9


def test_a_column_that_missed_a_rare_event_gets_no_weight():
    z = np.random.default_rng(1).standard_normal(1000)
    shifted = (z > 0) * np.exp(-6 * z - 18)
    with pytest.warns(mcvr.ReliabilityWarning, match=r"\[0\] did not vary"):
        run = mcvr.combine(np.column_stack([z > 6, shifted]))
    assert run.weights.tolist() == [0, 1]
    assert run.n_evals == 2000
    assert abs(run.value - stats.norm.sf(6)) < 4.5 * run.stderr


def test_a_column_that_varied_only_by_rounding_gets_no_weight():
    samples = normal_samples()
    with pytest.warns(mcvr.ReliabilityWarning, match=r"\[3\] did not vary"):
        run = mcvr.combine(np.column_stack([samples, (samples[:, 0] + 4.9) - samples[:, 0]]))
    assert_same(run, mcvr.combine(samples))


@pytest.mark.parametrize("row", [[0], [0, 0], [1, 2]])
def test_no_variation_at_all_is_never_silent(row):
    with pytest.warns(mcvr.ReliabilityWarning, match="did not vary"):
        run = mcvr.combine([row] * 1000)
    assert (run.value, run.information) == (np.mean(row), 0)
    assert "in doubt" in repr(run)


def test_one_shared_hit_is_not_mistaken_for_an_exact_answer():
    samples = np.zeros((1000, 2))
    samples[17] = 1, 3
    with pytest.warns(mcvr.ReliabilityWarning):
        mcvr.combine(samples)


@pytest.mark.parametrize("biased", [lambda y: y[:, 2] + 1, lambda y: y[:, 0] + 0.1])
def test_a_biased_column_is_reported(biased):
    samples = normal_samples()
    with pytest.warns(mcvr.ReliabilityWarning, match="estimators disagree"):
        mcvr.combine(np.column_stack([samples[:, :2], biased(samples)]))


@pytest.mark.parametrize(
    "convert", [np.ndarray.tolist, pd.DataFrame, lambda s: pd.DataFrame(s).convert_dtypes()]
)
def test_lists_and_data_frames(convert):
    samples = normal_samples()
    run = mcvr.combine(convert(samples), costs=pd.Series([1, 2, 3], index=list("abc")))
    assert run == mcvr.combine(samples, costs=[1, 2, 3])


def test_the_result_is_a_frozen_estimate_and_the_input_is_untouched():
    samples = np.asfortranarray(normal_samples())
    run = mcvr.combine(samples)
    assert (samples == normal_samples()).all()
    assert isinstance(run, mcvr.Estimate)
    assert f"weights {run.weights[0]:.3f}, " in run._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        run.information = 0
    with pytest.raises(ValueError, match="read-only"):
        run.weights[0] = 0


@pytest.mark.parametrize(
    "samples, costs, message",
    [
        (np.arange(9.0), None, "column_stack"),
        (normal_samples().T, None, "more rows"),
        (normal_samples(3), None, "more rows"),
        ([[1, 2], [3, np.nan], [4, 5]], None, "NaN"),
        ([[1, 2], [3]], None, "different lengths"),
        ([], None, "empty"),
        (np.ones((100, 51)), None, "at most 50"),
        (normal_samples(), [1, 2], "one number for each"),
        (normal_samples(), [1, -1, 2], "at least 0"),
        (normal_samples(), [1, 0.5, 2], "whole number"),
        (normal_samples(), [0, 0, 0], "at least 1"),
    ],
)
def test_bad_input_is_refused(samples, costs, message):
    with pytest.raises(ValueError, match=message):
        mcvr.combine(samples, costs=costs)
