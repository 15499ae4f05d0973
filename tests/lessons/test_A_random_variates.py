"""The generators and samplers that the appendix builds, taken from the notebook itself."""

import ast
import itertools
import json
import math
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, stats

from mcvr.labs import random_variates as labs

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "A_random_variates.ipynb"


@pytest.fixture(scope="module")
def built():
    """The notebook's functions, without running its experiments."""
    cells = json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]
    tree = ast.parse("\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code"))
    tree.body = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    names = {"np": np, "stats": stats, "islice": itertools.islice}
    exec(compile(tree, NOTEBOOK.name, "exec"), names)
    return SimpleNamespace(**names)


@pytest.mark.parametrize("m", [12, 16, 27, 30])
def test_the_three_conditions_for_a_full_period(built, m):
    for a, c in itertools.product(range(1, m), repeat=2):
        promised = math.gcd(c, m) == 1 and all((a - 1) % p == 0 for p in (2, 3, 4, 5) if m % p == 0)
        found = built.lead_in_and_period(lambda x, a=a, c=c: (a * x + c) % m, 0)
        assert (found == (0, m)) == promised, (a, c)


def test_randu_lies_on_fifteen_planes_and_doubles_a_corner(built):
    x = built.take(built.congruential(2**16 + 3, 0, 2**31, 1), 50_000)
    planes, remainders = np.divmod(9 * x[:-2] - 6 * x[1:-1] + x[2:], 2**31)
    assert not remainders.any()
    assert len(set(planes)) == 15
    # Given two small values, the third is 6 * second - 9 * first, less a whole number.
    first, second = np.meshgrid(*[(np.arange(1000) + 0.5) * 0.05 / 1000] * 2)
    assert np.mean((6 * second - 9 * first) % 1 < 0.05) / 0.05 == pytest.approx(2, abs=0.05)


def test_a_shuffles_period_divides_the_least_common_multiple(built):
    source, chooser = built.congruential(7, 4, 27, 0), built.congruential(2, 0, 5, 1)
    x = built.take(built.shuffled(source, chooser, 5, k=2), 500)[20:]
    period = next(lag for lag in range(1, 200) if (x[lag:] == x[:-lag]).all())
    assert period > 27 and math.lcm(27, 4) % period == 0
    assert (np.bincount(x[:108]) == 4).all()


@pytest.mark.parametrize("seed", [2, 9, 46, 1443])
def test_a_quadratic_period_is_the_order_of_two(built, seed):
    # State i is seed**(2**i), so the cycle closes when 2**i returns, modulo the square's order.
    order = next(k for k in itertools.count(1) if pow(seed, 2 * k, 103 * 131) == 1)
    period = next(i for i in itertools.count(1) if pow(2, i, order) == 1)
    assert built.lead_in_and_period(built.squared, seed)[1] == period


@pytest.mark.parametrize("n", [4, 5, 6, 7, 8])
def test_the_moments_of_runs_and_of_upward_steps(built, n):
    orders = np.array(list(itertools.permutations(range(n))))
    runs = np.array([built.count_runs(order) for order in orders])
    assert (runs.mean(), runs.var()) == pytest.approx(((2 * n - 1) / 3, (16 * n - 29) / 90))
    assert (np.diff(orders) > 0).sum(axis=1).var() == pytest.approx((n + 1) / 12)


def test_the_runs_score_is_standardised(built):
    scores = np.array([built.runs_score(u) for u in np.random.default_rng(1).random((2000, 500))])
    assert abs(scores.mean()) < 4.5 / np.sqrt(2000)
    assert abs(scores.var() - 1) < 4.5 * np.sqrt(2 / 2000)


def test_inverse_transforms_are_scipys_quantiles(built):
    u = np.linspace(0.005, 0.995, 100)
    assert built.cauchy(u) == pytest.approx(stats.cauchy.ppf(u))
    assert built.logistic(u) == pytest.approx(stats.logistic.ppf(u))
    assert built.exponential(u) == pytest.approx(stats.expon.ppf(u))
    assert np.bincount(built.discrete(u, [0.2, 0.5, 0.3])).tolist() == [20, 50, 30]


def test_rejection_and_box_muller_give_normals(built):
    rng, n = np.random.default_rng(1), 100_000
    kept = built.normals_by_rejection(n, rng)
    x = np.linspace(0, 5, 501)
    share = 1 / np.max(stats.norm.pdf(x) / stats.laplace.pdf(x))
    assert 1 / share == pytest.approx(1.315, abs=5e-4)
    assert abs(len(kept) / n - share) < 4.5 * np.sqrt(share * (1 - share) / n)
    z1, z2 = built.box_muller(*(1 - rng.random((2, n))))
    for draws in (kept, z1, z2, (z1 + z2) / np.sqrt(2)):
        assert built.gap(draws, stats.norm.cdf) < stats.kstwobign.isf(1e-5)


def test_the_average_of_two_cauchy_draws_is_cauchy():
    for x in (0, 1, 7):
        total = integrate.quad(
            lambda t, x=x: stats.cauchy.pdf(t) * stats.cauchy.pdf(2 * x - t), -np.inf, np.inf
        )[0]
        assert 2 * total == pytest.approx(stats.cauchy.pdf(x))


def test_what_the_labs_report():
    def results(lab, **settings):
        return lab.figure(**settings).texts[0].get_text()

    assert "period 26 " in results(labs.lattice, multiplier=45)
    assert "1,000 of 1,000" in results(labs.lattice, multiplier=72, n=1000)
    assert "exactly normal" in results(labs.envelope, height=1.35)
    assert "too low" in results(labs.envelope, height=1.3)
