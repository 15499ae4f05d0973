"""The Asian call: its deterministic price, and the integrands that share it."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from scipy.special import ndtr, ndtri

import mcvr
from mcvr.problems import Call
from mcvr.problems.asian import AsianCall

CONTRACTS = {
    "usual": AsianCall(),
    "out of the money": AsianCall(strike=80),
    "in the money": AsianCall(strike=5),
    "wild": AsianCall(volatility=0.8, maturity=2, fixings=5),
    "calm": AsianCall(volatility=0.01, rate=-0.01, fixings=3),
    "weekly": AsianCall(fixings=52),
}
every_contract = pytest.mark.parametrize("asian", CONTRACTS.values(), ids=CONTRACTS)


def test_two_fixings_are_a_mixture_of_european_calls():
    def given_the_first(z):
        first = 50 * np.exp(0.005 * 0.5 + 0.3 * 0.5**0.5 * z)
        if first >= 100:
            return first * (1 + np.exp(0.025)) / 2 - 50
        return np.exp(0.025) * Call(first, 100 - first, 0.05, 0.3, 0.5).exact / 2

    area, _ = integrate.quad(lambda z: given_the_first(z) * stats.norm.pdf(z), -9, 9, epsabs=1e-12)
    assert AsianCall(fixings=2).exact == pytest.approx(np.exp(-0.05) * area, abs=1e-10)


@pytest.mark.parametrize(("volatility", "fixings"), [(0.3, 12), (1.5, 7), (0.05, 100)])
def test_a_call_that_always_pays_has_the_moments_of_the_average(volatility, fixings):
    asian = AsianCall(strike=1e-9, volatility=volatility, fixings=fixings)
    t = asian.times
    means = asian.discount * 50 * np.exp(0.05 * t)
    covariance = np.outer(means, means) * np.expm1(volatility**2 * np.minimum.outer(t, t))
    assert asian.exact == pytest.approx(means.mean() - asian.discount * 1e-9, abs=1e-10)
    assert asian.variance == pytest.approx(covariance.mean(), rel=1e-8)


def test_twelve_fixings_agree_with_fourier_inversion():
    """The same nesting of growth factors, but through characteristic functions."""
    asian, size = AsianCall(), 2**15
    x = np.linspace(-4, 8, size, endpoint=False)
    step, spread, centre = x[1] - x[0], 0.3 / 12**0.5, 0.005 / 12
    frequency = np.arange(160) * 2 * np.pi / 12
    factor = np.exp(1j * frequency * centre - (frequency * spread) ** 2 / 2)
    waves, transform = np.exp(1j * np.outer(frequency, np.logaddexp(0, x[::16]))), factor
    back = np.exp(-1j * np.outer(x[::16], frequency))
    for _ in range(11):
        density = (2 * (back @ transform).real - 1) / 12
        transform = factor * (waves @ density) * 16 * step
    # The put is bounded, so noise in the far tail does no harm. Parity then gives the call.
    y, weights = np.polynomial.legendre.leggauss(200)
    y = np.log(12) - (y + 1)
    density = (2 * (np.exp(-1j * np.outer(y, frequency)) @ transform).real - 1) / 12
    put = weights @ (density * (50 - 50 / 12 * np.exp(y)))
    call = asian.discount * (put + 50 * np.exp(0.05 * asian.times).mean() - 50)
    assert asian.exact == pytest.approx(call, abs=1e-9)


@pytest.mark.parametrize("construction", ["steps", "bridge", "pca"])
def test_both_payoffs_average_to_their_prices(construction):
    asian = AsianCall(construction=construction)
    for f, exact in [(asian, asian.exact), (asian.geometric, asian.geometric_exact)]:
        run = mcvr.sobol(f, 2**15, replicates=64, dim=12, rng=1)
        assert abs(run.value - exact) < 4.5 * run.stderr


@every_contract
def test_conditioning_is_the_integral_over_the_first_component(asian):
    shapes = mcvr.brownian_matrix(asian.times, "pca")
    u = np.random.default_rng(2).random((3, asian.fixings - 1))
    u[0, 0] = 2**-53
    for rest, value in zip(ndtri(u) @ shapes[:, 1:].T, asian.conditioned(u), strict=True):

        def excess(y, rest=rest):
            return asian.stocks(rest + y * shapes[:, 0]).mean() - asian.strike

        root = max(optimize.brentq(excess, -200, 200), -12)
        area, _ = integrate.quad(lambda y: excess(y) * np.exp(-y * y / 2), root, 14, epsabs=1e-11)
        assert value == pytest.approx(asian.discount * area / np.sqrt(2 * np.pi), abs=1e-8)


@every_contract
@pytest.mark.filterwarnings("ignore::mcvr.ReliabilityWarning")  # the wild ones are skewed
def test_flattening_keeps_the_price(asian):
    run = mcvr.sobol(asian.flattened, 2**14, replicates=32, dim=asian.fixings - 1, rng=3)
    assert abs(run.value - asian.exact) < 4.5 * run.stderr


def test_flattening_is_the_composition_that_it_claims_to_be():
    asian, axes = AsianCall(), np.eye(11)

    def given(z):
        return asian.conditioned(ndtr(z))

    height, up, down = given(0 * axes)[0], given(axes), given(-axes)
    slopes, bends = (up - down) / 2, (up + down) / 2 - height
    wider = stats.norm(0, [1.15, 1.1, 1.05] + [1] * 8)
    left = mcvr.reweighted(
        lambda z: given(z) - height - z @ slopes - z**2 @ bends, wider, target=stats.norm()
    )
    u = np.random.default_rng(4).random((100, 11))
    assert asian.flattened(u) == pytest.approx(left(u) + height + bends.sum(), abs=1e-8)


@every_contract
def test_the_corners_of_the_cube_are_finite_and_left_unchanged(asian):
    corners = np.where(np.random.default_rng(5).random((50, asian.fixings - 1)) < 0.5, 1, -1)
    u = 0.5 + corners * (0.5 - 2**-53)
    before = u.copy()
    assert np.isfinite(asian.flattened(u)).all() and np.array_equal(u, before)


def test_integrands_compose_and_survive_pickling():
    asian = AsianCall(construction="bridge")
    composed = {
        12: mcvr.mirrored(mcvr.controlled(asian, asian.geometric, asian.geometric_exact, beta=1)),
        11: mcvr.mirrored(asian.flattened),
    }
    for dim, f in composed.items():
        run = mcvr.latin_hypercube(f, 2**15, replicates=32, dim=dim, rng=6)
        copy = pickle.loads(pickle.dumps(f))
        assert run == mcvr.latin_hypercube(copy, 2**15, replicates=32, dim=dim, rng=6, workers=2)
        assert abs(run.value - asian.exact) < 4.5 * run.stderr


def test_a_changed_contract_does_not_inherit_a_price():
    asian = AsianCall()
    assert asian.exact > replace(asian, strike=55).exact == AsianCall(strike=55).exact


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: AsianCall(fixings=1), "at least 2"),
        (lambda: AsianCall(volatility=0), "volatility"),
        (lambda: AsianCall(construction="cholesky"), "one of"),
        (lambda: mcvr.crude(AsianCall(), 100), "dim=12"),
        (lambda: mcvr.sobol(AsianCall().flattened, 128, dim=12), "dim=11"),
        (lambda: AsianCall().conditioned(np.zeros((1, 11))), "between 0 and 1"),
    ],
)
def test_bad_input_is_refused_with_the_mend(call, message):
    with pytest.raises(ValueError, match=message):
        call()
