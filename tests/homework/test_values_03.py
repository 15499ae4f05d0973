"""The figures of exercise set 03, from closed forms and quadrature."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy import integrate

from mcvr.homework.common import h, variance
from mcvr.homework.sets import set_03_stratified_sampling as exercises
from mcvr.homework.sets.set_02_antithetic_variates import gain


def optimal_efficiency(*cuts):
    u = (np.arange(400) + 0.5) / 400
    spread = sum((b - a) * h(a + (b - a) * u).std() for a, b in pairwise([0, *cuts, 1]))
    return h(u).var() / spread**2


def test_plan_agrees_with_a_search_over_cuts():
    cuts = np.arange(30, 80) / 100
    searched = [
        1 / (1 + np.exp(-0.5)),
        optimal_efficiency(0.5),
        max(cuts, key=optimal_efficiency),
        max(optimal_efficiency(*two) for two in combinations(cuts, 2)),
    ]
    assert exercises.plan() == pytest.approx(searched, abs=0.005)


def test_pairs_across_the_halves_score_as_plain_pairs_do():
    assert exercises.pairings() == pytest.approx([30.931, 3.7276, 1.9756], rel=1e-4)
    assert exercises.pairings()[0] == pytest.approx(gain()[2])


def comb_variance(k):
    return variance(lambda u: sum(((u + i) / k) ** 2 for i in range(k)) / k)


@pytest.mark.parametrize("k", [1, 3, 10])
def test_comb_and_strata_on_a_parabola(k):
    strata = sum(variance(lambda u, i=i: ((u + i) / k) ** 2) for i in range(k)) / k**2
    assert comb_variance(k) == pytest.approx(1 / (12 * k**2) + 1 / (180 * k**4))
    assert strata == pytest.approx(1 / (9 * k**3) - 1 / (45 * k**5))


def test_comb_with_ten_teeth():
    assert comb_variance(10) == pytest.approx(8.3389e-4, rel=1e-5)


def test_cliffs_have_the_stated_area():
    for case in exercises.cliff_cases(np.random.default_rng(0)):
        area = integrate.quad(case["f"], 0, 1, points=np.linspace(0, 1, 101), limit=500)[0]
        assert case.exact == pytest.approx(area, abs=1e-10)
