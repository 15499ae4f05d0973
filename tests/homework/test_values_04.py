"""The figures of exercise set 04, from closed forms and quadrature."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from mcvr.homework.sets import set_04_control_variates as exercises

MIDPOINTS = (np.arange(50_000) + 0.5) / 50_000


def efficiency(y, control):
    return 1 / (1 - np.corrcoef(y, control)[0, 1] ** 2)


def test_scores_on_h():
    scores = exercises.scores_on_h()
    assert scores == pytest.approx([60.43, 0.98372, 61.43, 8695], rel=1e-4)
    assert scores[1] == pytest.approx(6 * (3 - np.e) / (np.e - 1))


def test_best_control_for_the_soft_put_depends_on_the_spot():
    def scores(spot, maturity):
        stock = spot * np.exp(0.03 * maturity + 0.2 * maturity**0.5 * special.ndtri(MIDPOINTS))
        ramp = stock.clip(spot - 2.7, spot + 2.7)
        return [efficiency(special.expit(spot - stock), g) for g in (stock, stock < spot, ramp)]

    assert scores(10, 0.25)[0] == pytest.approx(47, rel=0.02)
    assert scores(50, 1) == pytest.approx([3.1, 17, 550], rel=0.02)


def test_soft_puts_have_the_stated_price():
    for case in exercises.soft_put_cases(np.random.default_rng(0)):
        t = case["maturity"]
        law = stats.lognorm(0.2 * t**0.5, scale=case["spot"] * np.exp(0.03 * t))
        assert case.exact == pytest.approx(np.exp(-0.05 * t) * law.expect(case["payoff"], ub=200))


def test_rounded_mean():
    assert exercises.rounded_mean() == pytest.approx([0.00594, 5076, 0.7107], rel=1e-4)


def test_boxes_have_the_stated_mean_distance():
    rng = np.random.default_rng(0)
    for case in exercises.box_cases(rng):
        means = [case["f"](stats.qmc.Sobol(6, rng=rng).random(4096)).mean() for _ in range(40)]
        assert abs(np.mean(means) - case.exact) < 4.5 * stats.sem(means)


def test_central_moments_of_a_squared_uniform():
    moments = [integrate.quad(lambda u, j=j: (u**2 - 1 / 3) ** j, 0, 1)[0] for j in (2, 3)]
    assert moments == pytest.approx([4 / 45, 16 / 945])
