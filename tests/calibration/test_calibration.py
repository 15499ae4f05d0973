"""The quick part of the calibration: a few rows in earnest, and every row once."""

import runpy
import warnings
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import mcvr

script = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("calibrate.py"))))
ROWS = {row.name: row for row in script.ROWS}
CHANCE = stats.norm.sf(4.5)  # of straying 4.5 standard errors to one side


def at_least(count, runs, rate):
    return stats.binom.cdf(count, runs, rate) > CHANCE


def at_most(count, runs, rate):
    return stats.binom.sf(count - 1, runs, rate) > CHANCE


def measure(name, runs):
    return script.measure(ROWS[name], ROWS[name].size(), runs, seed=1)


@pytest.mark.parametrize(
    ("name", "runs"),
    [
        ("Call: crude, n = 1,000", 1500),
        ("Call: antithetic, n = 100,000", 500),
        ("Call: 3 strata, n = 100,000", 400),
        ("Call: sketch control, n = 1,000", 600),
        ("Call: combine, five estimators, n = 1,000", 300),
        ("Call: latin_hypercube, n = 4,096", 150),
        ("Call's rho: difference, common, n = 200,000", 400),
        ("Hyperbolic law: weighted_mean, self-normalised, n = 100,000", 300),
        ("10 exponentials: twisted terms, n = 100,000", 500),
        ("Claims, median: tail_quantile, n = 10,000", 500),
        ("Hits expected: 30: crude, n = 10,000", 800),
    ],
)
def test_a_sound_interval_covers_in_silence(name, runs):
    tally = measure(name, runs)
    assert at_least(tally.covered, runs, 0.94) and at_most(tally.covered, runs, 0.96)
    assert at_most(tally.warned, runs, script.QUIET)


@pytest.mark.parametrize(
    "name",
    [
        "Call: 500 strata, n = 1,000",
        "Call: sketch control, n = 100",
        "Call: sketch control, wrong mean, n = 1,000",
        "Hits expected: 1: crude, n = 10,000",
        "Hits expected: 5: crude, n = 10,000",
        "u^(−0.5): crude, n = 100,000",
        "Normal variance: importance from N(0, 0.5²), n = 100,000",
        "Normal mean: self-normalised from N(2, 1), n = 1,000",
        "Claims, 99.9% quantile: tail_quantile, n = 1,000",
    ],
)
def test_an_unsound_interval_warns(name):
    assert at_least(measure(name, 150).warned, 150, script.ALARM)


def test_fitted_controls_do_not_make_a_finite_variance_look_infinite():
    assert at_most(measure("Unit ball: two controls, n = 400,000", 60).infinite, 60, script.QUIET)


def test_a_control_that_removes_a_singularity_removes_its_warning():
    run = mcvr.control_variates(lambda u: u**-0.6 + u, 20_000, lambda u: u**-0.6, 2.5, rng=1)
    assert not run.doubts


@pytest.mark.parametrize(("hits", "df"), [(2, 4), (20, 20), (80, 80), (500, 99_999)])
def test_few_hits_are_worth_few_degrees_of_freedom(hits, df):
    with warnings.catch_warnings(action="ignore", category=mcvr.ReliabilityWarning):
        assert mcvr.mean(np.arange(100_000) < hits).df == pytest.approx(df, rel=0.01)


def test_a_spike_halves_the_degrees_of_freedom_of_replicates():
    assert mcvr.latin_hypercube(np.exp, 2**16, rng=1).df == 15
    assert mcvr.latin_hypercube(np.log, 2**16, rng=1).df == 7.5


def test_a_quantile_has_a_degree_of_freedom_for_each_gap_in_its_interval():
    run = mcvr.tail_quantile(np.arange(10_000), 0.99)
    assert run.df == pytest.approx(2 * 1.96 * np.sqrt(10_000 * 0.99 * 0.01), abs=2)


def test_every_row_runs_and_has_its_own_name_and_a_line_in_the_docs():
    assert len(ROWS) == len(script.ROWS)
    page = script.PAGE.read_text(encoding="utf-8")
    for row in script.ROWS:
        (run,) = script.estimates(row, row.size(), 1)
        assert f"| {row.problem} | {row.method} | " in page
        if not row.hard:
            assert abs(run.value - row.exact) < stats.t.isf(CHANCE, run.df) * run.stderr, row.name


@pytest.mark.parametrize(
    ("covered", "warned", "healthy", "hard"),
    [
        (950, 49, "covers", "covers"),
        (950, 50, "**miss**", "covers"),
        (924, 899, "**miss**", "**miss**"),
        (976, 0, "**miss**", "**miss**"),
        (600, 900, "**miss**", "warns"),
    ],
)
def test_verdicts(covered, warned, healthy, hard):
    tally = script.Tally(1000, covered, warned, 0, 0, 0.0)
    assert (tally.verdict(False), tally.verdict(True)) == (healthy, hard)


def test_the_cache_is_reused_until_the_row_changes(tmp_path):
    row = ROWS["Call: crude, n = 1,000"]
    first = script.cached(row, 1000, 20, cache=tmp_path)
    assert script.cached(row, 1000, 20, cache=tmp_path) == first  # to the last digit of its time
    other = replace(row, estimator=lambda n, rng: mcvr.crude(np.exp, n, rng=rng))
    assert script.cached(other, 1000, 20, cache=tmp_path).covered == 0 < first.covered
    assert len(list(tmp_path.iterdir())) == 2
