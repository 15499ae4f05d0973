"""The values of exercise set 11, by routes other than those of its checks."""

import numpy as np
import pytest
from scipy import integrate, stats

from mcvr.homework.sets import set_11_many_dimensions as checks


@pytest.mark.parametrize(("entry", "f"), [(0, np.maximum), (1, lambda x, y: np.abs(x - y))])
def test_additive_shares_on_a_grid(entry, f):
    u = (np.arange(500) + 0.5) / 500
    values = f(u[:, None], u)
    share = (values.mean(axis=0).var() + values.mean(axis=1).var()) / values.var()
    assert checks.additive_shares()[entry] == pytest.approx(share, rel=1e-4)


def test_additive_share_of_the_exponential():
    mean, square = np.e - 1, (np.e**2 - 1) / 2
    share = 10 * mean**18 * (square - mean**2) / (square**10 - mean**20)
    assert checks.additive_shares()[2] == pytest.approx(share)
    assert 1 / (1 - share) == pytest.approx(3.163, abs=5e-4)


def test_split_budget():
    half_widths = [2.1314 * 0.0008 / 4, 3.1824 * 0.0008 / 4**0.75 / 2]
    assert checks.split_answers() == pytest.approx([1.5, *half_widths], rel=1e-4)


def test_put_moments_and_the_practice_payoff():
    times = np.arange(1, 17) / 8
    deviation = 0.3 * np.sqrt(np.minimum.outer(times, times).mean())

    def moment(k):
        density = stats.norm(0, deviation).pdf
        return integrate.quad(lambda x: (1 - np.exp(x)) ** k * density(x), -4, 0)[0]

    mean, square = moment(1), moment(2)
    assert [checks.put_moment(k, 1, deviation) for k in (1, 2)] == pytest.approx([mean, square])
    assert mean == pytest.approx(0.087852, abs=5e-7)
    assert square - mean**2 == pytest.approx(0.0148, abs=5e-5)
