"""The values of exercise set 12, by routes other than those of its checks."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import mcvr
from mcvr.homework.sets import set_12_paths as checks


@pytest.mark.parametrize(("entries", "steps"), [([0, 2], 5), ([1, 3], 10)])
def test_biases_against_the_package_schemes(entries, steps):
    times = 0.5 * np.arange(1, steps + 1) / steps
    w = mcvr.brownian_paths(np.random.default_rng(steps).random((200_000, steps)), times)
    equation = (lambda s: 0.07 * s, lambda s: 0.2 * s)
    schemes = [
        mcvr.euler_paths(*equation, 50, w, times),
        mcvr.milstein_paths(*equation, lambda s: 0.2, 50, w, times),
    ]
    true = 50 * np.exp(0.025 + 0.2 * w[:, -1])
    for bias, paths in zip(checks.scheme_biases()[entries], schemes, strict=True):
        errors = np.exp(-0.035) * (np.maximum(paths[:, -1], 50) - np.maximum(true, 50))
        assert abs(errors.mean() - bias) < 4.5 * stats.sem(errors)


def test_prices_quoted_in_the_solution():
    assert checks.CALL.exact == pytest.approx(3.7142, abs=5e-5)
    assert checks.scheme_price(0.001, milstein=True) == pytest.approx(3.7140, abs=5e-5)
    assert checks.scheme_biases() == pytest.approx([-0.0088, -0.0042, -0.0222, -0.0112], abs=5e-5)


def test_best_steps_by_search():
    found = []
    for variance in (36, 0.18):
        best = optimize.minimize_scalar(
            lambda m, v=variance: np.hypot(0.9 / m, np.sqrt(v / (1e7 / m))), bounds=(1, 5000)
        )
        found += [best.x, best.fun]
    assert checks.step_answers() == pytest.approx(found, rel=1e-4)


def test_settled_rate_has_the_variance_from_ito():
    k, level, sigma, dt = 1.0, 0.04, 0.2, 0.01
    dw = np.random.default_rng(1).normal(0, np.sqrt(dt), (4000, 700))
    settled = checks.rate_paths(0.1, k, level, sigma, 0.5, dt, dw)[1][:, -1]
    squares = (settled - level) ** 2
    assert abs(squares.mean() - sigma**2 * level / (2 * k)) < 4.5 * stats.sem(squares)


@pytest.mark.parametrize(("x", "m"), [(-0.7, 0.2), (0.4, 0.9), (1.5, 1.6)])
def test_end_and_height_are_uniform_under_the_bell(x, m):
    def height(m):
        return np.exp(-((2 * m - x) ** 2) / 2)

    jacobian = 2e-6 / abs(height(m + 1e-6) - height(m - 1e-6))
    assert jacobian == pytest.approx(1 / (2 * height(m) * np.sqrt(-2 * np.log(height(m)))))
    density = 2 * (2 * m - x) * stats.norm.pdf(2 * m - x)
    assert density * jacobian == pytest.approx(1 / np.sqrt(2 * np.pi))


def test_knock_out_price_by_the_method_of_images():
    for case in checks.knock_out_cases(np.random.default_rng(1)):
        rate, volatility, maturity = case["rate"], case["volatility"], case["maturity"]
        low, top = np.log(np.array([case["strike"], case["barrier"]]) / case["spot"])
        drift = rate - volatility**2 / 2
        free = stats.norm(drift * maturity, volatility * np.sqrt(maturity)).pdf
        x = np.linspace(low, top, 2001)
        surviving = free(x) - np.exp(2 * drift * top / volatility**2) * free(x - 2 * top)
        mean = integrate.simpson((case["spot"] * np.exp(x) - case["strike"]) * surviving, x=x)
        assert case.exact == pytest.approx(np.exp(-rate * maturity) * mean, rel=1e-9)
