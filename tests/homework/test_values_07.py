"""The true values behind exercise set 07, each found by a second route."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats

from mcvr.homework.sets import set_07_common_random_numbers as checks
from mcvr.problems import Call


def test_the_running_call_has_the_lessons_rho_and_variances():
    assert checks.chord(Call(), 1e-4) == pytest.approx(1.308276, abs=1e-6)
    assert checks.slope_variances(Call(), 0.005) == pytest.approx([8726, 1.5084], rel=1e-4)


def test_rho_and_its_variances_for_the_unseen_call():
    z = np.linspace(-8, 8, 400_001)
    u, mass = stats.norm.cdf(z), stats.norm.pdf(z)
    variances = []
    for h in (0.01, 0.001):
        high, low = (Call(50, 55, 0.03 + step, 0.3, 1)(u) / (2 * h) for step in (h, -h))
        (a, c), (_, b) = np.cov(high, low, aweights=mass, ddof=0)
        variances += [a + b, a + b - 2 * c]
    found = [np.average(high - low, weights=mass), *variances]
    assert checks.rho_answers() == pytest.approx(found, rel=1e-4)
    assert found == pytest.approx([19.03, 443_500, 641.8, 44_340_000, 652.4], rel=2e-4)


def test_the_extremes_of_the_example_in_the_question():
    values = np.array([1.0, 0.0])
    found = checks.extremes(values, np.array([0.5, 0.5]), values, np.array([0.2, 0.8]))
    assert found == pytest.approx((-0.1, 0.1))


def test_the_queues_moments_match_a_list_of_every_short_day(monkeypatch):
    monkeypatch.setattr(checks, "MINUTES", 5)
    costs, chances = [], []
    for day in itertools.product(itertools.product([0, 1], repeat=2), repeat=5):
        present, cost, chance = 0, 0, 1
        for comes, leaves in day:
            present = max(present + comes - leaves, 0)
            cost += present
            chance *= (0.7, 0.3)[comes] * (0.55, 0.45)[leaves]
        costs.append(cost)
        chances.append(chance)
    exact = np.dot(costs, chances), float(np.cov(costs, aweights=chances, ddof=0))
    assert checks.queue_moments(0.3, 0.45) == pytest.approx(exact)


def test_the_bonus_call_by_quadrature():
    call = Call(maturity=1)
    first, second = (
        integrate.quad(lambda u, k=k: (call(u) + 4 * call.discount) ** k, call.threshold, 1)[0]
        for k in (1, 2)
    )
    assert checks.bonus_moments(call, 4) == pytest.approx((first, second - first**2))
