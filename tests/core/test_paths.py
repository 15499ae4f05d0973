"""The stepping schemes, and the CEV and barrier integrands that are built on them."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import mcvr
from mcvr.problems import Call
from mcvr.problems.barrier import DownAndOutCall
from mcvr.problems.cev import SCHEMES, CEVCall

TIMES = np.array([0.1, 0.15, 0.5, 1])
W = mcvr.brownian_paths(np.random.default_rng(0).random((50, 4)), TIMES)


def test_constant_coefficients_are_exact_on_an_uneven_grid():
    paths = mcvr.euler_paths(lambda x: 3, lambda x: 2, 1, W, TIMES)
    assert paths == pytest.approx(1 + 3 * TIMES + 2 * W)


def test_milstein_is_exact_for_the_square_of_brownian_motion():
    paths = mcvr.milstein_paths(lambda x: 1, lambda x: 2 * x**0.5, lambda x: x**-0.5, 100, W, TIMES)
    assert paths == pytest.approx((10 + W) ** 2)


def test_an_absorbed_path_stays_and_its_coefficients_are_not_asked_for():
    def drift(x):
        assert (x > -0.5).all()
        return 0

    paths = mcvr.euler_paths(drift, lambda x: 1, 0, W, TIMES, absorb=-0.5)
    stopped = np.minimum.accumulate(W, axis=1) <= -0.5
    assert (stopped & (W > -0.5)).any()
    assert paths == pytest.approx(np.where(stopped, -0.5, W))


def test_a_coefficient_may_write_to_its_argument():
    def drift(x):
        x *= 0
        return x

    assert mcvr.euler_paths(drift, lambda x: 1, 5, W, TIMES) == pytest.approx(5 + W)


@pytest.mark.parametrize(
    ("change", "error", "mend"),
    [
        ({"start": 0.01}, ValueError, "absorb=0"),
        ({"w": W.T}, ValueError, "column for each time"),
        ({"times": TIMES[::-1]}, ValueError, "increasing"),
        ({"absorb": 100}, ValueError, "absorb must"),
        ({"drift": 0.05}, TypeError, "lambda x: c"),
        ({"drift": lambda x: x[:, None]}, ValueError, "one for each path"),
    ],
)
def test_bad_input_to_a_scheme_names_the_mend(change, error, mend):
    good = {"drift": lambda x: 0, "diffusion": np.sqrt, "start": 100, "w": W, "times": TIMES}
    with pytest.raises(error, match=mend):
        mcvr.euler_paths(**good | change)


@pytest.mark.parametrize(
    ("make", "error", "mend"),
    [
        (lambda: CEVCall(gamma=1.2), ValueError, "from 0.5 to 1"),
        (lambda: CEVCall(scheme="Euler"), ValueError, "one of"),
        (lambda: CEVCall(construction="sobol"), ValueError, "one of"),
        (lambda: CEVCall(steps=0), ValueError, "at least 1"),
        (lambda: CEVCall(gamma=1 - 1e-7).exact, ValueError, "lognormal.exact"),
        (lambda: mcvr.crude(CEVCall(), 100), ValueError, "dim=16"),
        (lambda: DownAndOutCall(barrier=10), ValueError, "barrier must"),
        (lambda: DownAndOutCall(Call()), TypeError, "gamma=1"),
        (lambda: DownAndOutCall(CEVCall()).exact, ValueError, "only when gamma is 1"),
        (lambda: DownAndOutCall(CEVCall(gamma=1, rate=-1, sigma=1e-3)).exact, ValueError, "overf"),
    ],
)
def test_bad_input_to_a_problem_names_the_mend(make, error, mend):
    with pytest.raises(error, match=mend):
        make()


def test_the_cev_call_becomes_the_running_example_as_gamma_nears_one():
    u = np.linspace(0.01, 0.99, 20)
    assert CEVCall(gamma=1, steps=1)(u) == pytest.approx(Call()(u))
    assert CEVCall(gamma=1).exact == Call().exact
    near = CEVCall(gamma=0.999)
    assert near.exact == pytest.approx(near.lognormal.exact, abs=1e-8)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_stock_that_often_fails_keeps_its_price_and_its_chance_of_ruin(scheme):
    risky = CEVCall(gamma=0.5, sigma=2, maturity=2, steps=128, scheme=scheme)
    stocks = risky.stocks(np.random.default_rng(1).random((8000, 128)))
    for values, exact in [(stocks[:, -1] == 0, risky.ruin), (risky.payoff(stocks), risky.exact)]:
        assert abs(values.mean() - exact) < 4.5 * stats.sem(values)


@pytest.mark.parametrize(("strike", "barrier", "rate"), [(10, 9.7, 0.05), (9, 9.5, -0.02)])
def test_the_barrier_formula_is_the_integral_of_one_bridged_step(strike, barrier, rate):
    option = DownAndOutCall(CEVCall(strike=strike, rate=rate, gamma=1, steps=1), barrier)
    kink = Call(strike=max(strike, barrier), rate=rate).threshold
    area = integrate.quad(lambda u: option([u])[0], kink, 1, epsabs=1e-7)[0]
    assert area == pytest.approx(option.exact, abs=1e-6)


@pytest.mark.filterwarnings("ignore::mcvr.ReliabilityWarning")
@pytest.mark.parametrize("sampler", [mcvr.crude, mcvr.sobol])
@pytest.mark.parametrize("construction", ["steps", "bridge", "pca"])
def test_the_barrier_pickles_and_composes(sampler, construction):
    option = DownAndOutCall(CEVCall(gamma=1, steps=4, construction=construction))
    lower = replace(option, barrier=9.5)
    replicates = {"replicates": 64} if sampler is mcvr.sobol else {}
    for f, exact in [
        (mcvr.mirrored(option), option.exact),
        (mcvr.controlled(option, option.call, option.call.exact), option.exact),
        (mcvr.differenced(lower, option), lower.exact - option.exact),
        (mcvr.reweighted(option, stats.beta(1.1, 0.9)), option.exact),
    ]:
        run = sampler(pickle.loads(pickle.dumps(f)), 2**13, dim=4, rng=2, **replicates)
        assert abs(run.value - exact) < 4.5 * run.stderr
