"""Correct and wrong answers to set 12. Each wrong one comes with the diagnosis it must get."""

import math

import numpy as np
from scipy import special, stats

import mcvr


def ends(correction=lambda dw, dt: (dw**2 - dt) / 2):
    def solution(spot, rate, volatility, dt, dw):
        euler = milstein = spot
        for step in dw.T:
            euler = euler + rate * euler * dt + volatility * euler * step
            knock = volatility * milstein * (step + volatility * correction(step, dt))
            milstein = milstein + rate * milstein * dt + knock
        return euler, milstein

    return solution


def ends_by_products(s, r, v, dt, dw):
    return [
        [s * math.prod(1 + r * dt + v * w + c * v * v * (w * w - dt) for w in row) for row in dw]
        for c in (0, 0.5)
    ]


def rates(sign=np.sign, timed=True):
    def solution(start, k, level, sigma, gamma, dt, dw):
        def walk(milstein):
            r = np.full((len(dw), dw.shape[1] + 1), start)
            for j, step in enumerate(dw.T):
                x = r[:, j]
                slope = sigma * gamma * abs(x) ** (gamma - 1) * sign(x)
                knock = sigma * abs(x) ** gamma * (step + milstein * slope * (step**2 - dt) / 2)
                r[:, j + 1] = x + k * (level - x) * (dt if timed else 1) + knock
            return r[:, 1:]

        return walk(False), walk(True)

    return solution


def rates_one_by_one(start, k, level, sigma, gamma, dt, dw):
    paths = np.empty((2, *dw.shape))
    for scheme, row in np.ndindex(2, len(dw)):
        r = start
        for j, w in enumerate(dw[row]):
            b = sigma * abs(r) ** gamma
            r += k * (level - r) * dt + b * w + scheme * gamma * b * b / r * (w * w - dt) / 2
            paths[scheme, row, j] = r
    return paths


def peak(scaled=True, shuffled=False):
    def solution(drift, horizon, n, rng):
        x = drift * horizon + np.sqrt(horizon) * rng.standard_normal(n)
        m = (x + np.sqrt(x**2 - 2 * (horizon if scaled else 1) * np.log(1 - rng.random(n)))) / 2
        return np.column_stack([x, rng.permutation(m) if shuffled else m])

    return solution


def peak_over_steps(bridged=True):
    def solution(drift, horizon, n, rng):
        dt = horizon / 4
        steps = rng.normal(drift * dt, np.sqrt(dt), (n, 4))
        w = steps.cumsum(axis=1)
        rises = (steps + np.sqrt(steps**2 + rng.exponential(2 * dt, (n, 4)))) / 2
        return np.column_stack([w[:, -1], (w - steps + rises if bridged else w).max(axis=1)])

    return solution


def knock_out(alive=lambda h, v: 1 - np.exp(-2 * h / v**2), discounted=True, strata=256):
    def solution(payoff, spot, barrier, rate, volatility, maturity, n, rng):
        u = (np.arange(strata) + rng.random((n // strata, strata))) / strata
        logs = (rate - volatility**2 / 2) * maturity + volatility * maturity**0.5 * special.ndtri(u)
        top = np.log(barrier / spot)
        chance = np.where(logs < top, alive(top * (top - logs) / maturity, volatility), 0)
        y = np.exp(-rate * maturity * discounted) * payoff(spot * np.exp(logs)) * chance
        return y.mean(), np.sqrt(y.var(axis=0, ddof=1).mean() / y.size)

    return solution


def knock_out_by_images(payoff, spot, barrier, rate, volatility, maturity, n, rng):
    """Integrate against the density of surviving paths: a normal less its mirror image."""
    top, deviation = np.log(barrier / spot), volatility * np.sqrt(maturity)
    mean, width = (rate - volatility**2 / 2) * maturity, top + 7 * deviation

    def f(u):
        x = top - width * u
        image = np.exp(2 * mean * top / deviation**2) * stats.norm.pdf(x, 2 * top + mean, deviation)
        density = stats.norm.pdf(x, mean, deviation) - image
        return np.exp(-rate * maturity) * width * density * payoff(spot * np.exp(x))

    return mcvr.stratified(f, n, 512, rng=rng)


CORRECT = {
    "12.stock_ends": [ends(), ends_by_products],
    "12.scheme_biases": [[-0.0088, -0.0042, -0.0222, -0.0112], [-0.009, -0.004, -0.022, -0.011]],
    "12.best_steps": [[77, 0.020, 448, 0.0035], [76.6, 0.02034, 450, 0.003478]],
    "12.rate_paths": [rates(), rates_one_by_one],
    "12.end_and_peak": [peak(), peak_over_steps()],
    "12.up_and_out": [knock_out(), knock_out_by_images],
}

WRONG = {
    "12.stock_ends": [
        ("square_not_centred", ends(lambda dw, dt: dw**2 / 2)),
        ("half_missing", ends(lambda dw, dt: dw**2 - dt)),
    ],
    "12.scheme_biases": [
        ("discount_forgotten", [0.1232, 0.128, 0.1093, 0.1207]),
        ("wrong_sign", [0.0088, 0.0042, 0.0222, 0.0112]),
    ],
    "12.best_steps": [
        ("terms_made_equal", [61, 0.021, 356, 0.0036]),
        ("steps_not_rechosen", [77, 0.020, 77, 0.012]),
    ],
    "12.rate_paths": [
        ("drift_without_dt", rates(timed=False)),
        ("slope_unsigned", rates(sign=np.ones_like)),
    ],
    "12.end_and_peak": [
        ("horizon_forgotten", peak(scaled=False)),
        ("peak_of_another_path", peak(shuffled=True)),
        ("wrong_law", peak_over_steps(bridged=False)),
    ],
    "12.up_and_out": [
        ("watched_at_the_end", knock_out(lambda h, v: 1)),
        ("heights_not_scaled", knock_out(lambda h, v: 1 - np.exp(-2 * h))),
        ("touch_for_miss", knock_out(lambda h, v: np.exp(-2 * h / v**2))),
        ("discount_forgotten", knock_out(discounted=False)),
        ("inefficient", knock_out(strata=1)),
    ],
}
