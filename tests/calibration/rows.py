"""The rows of the calibration table: an estimator, a problem, a size and the true value.

A row is healthy when theory promises a good interval: every moment that matters is finite, and
many draws share the variance. The hard rows each break one of those promises.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special, stats
from scipy.special import ndtr, ndtri

import mcvr
from mcvr.problems import Call
from mcvr.problems.asian import AsianCall
from mcvr.problems.barrier import DownAndOutCall
from mcvr.problems.call_estimators import SKETCH_MEAN, five_estimators, reshaped_call, sketch
from mcvr.problems.cev import CEVCall
from mcvr.problems.claims import Claims
from mcvr.problems.compounding import Compounding
from mcvr.problems.inner_ball import InnerBall
from mcvr.problems.logistic import LogisticCall
from mcvr.problems.sensitivity import Digital, exact_rho
from mcvr.problems.single_server import Queue
from mcvr.problems.tails import ExponentialMean, NormalTail
from mcvr.problems.unit_ball import UnitBall
from mcvr.problems.variance_gamma import VarianceGammaCall

SPARE = 2**14  # the size of a costly run that no lesson makes
RUNS, MORE_RUNS = 2_000, 10_000


@dataclass(frozen=True)
class Row:
    """`estimator(n, rng=...)` estimates `exact`."""

    problem: str
    method: str
    estimator: Callable[..., mcvr.Estimate]
    exact: float
    n: int
    hard: bool

    @property
    def name(self):
        return f"{self.problem}: {self.method}, n = {self.n:,}"

    @property
    def runs(self):
        """Small, hard rows lie nearest the limits, and are cheap to measure more closely."""
        return MORE_RUNS if self.hard and self.n <= 10_000 else RUNS


ROWS = []


def problem(name, exact, size, *, hard=False, **shared):
    """Return a function that adds a row for this problem. `shared` goes to every sampler."""

    def add(method, sampler, *integrand, n=size, hard=hard, **options):
        estimator = partial(sampler, *integrand, **shared | options)
        ROWS.append(Row(name, method, estimator, float(exact), n, hard))

    return add


SAMPLERS = {
    "antithetic": mcvr.antithetic,
    "20 strata": partial(mcvr.stratified, strata=20),
    "latin_hypercube": mcvr.latin_hypercube,
    "sobol": mcvr.sobol,
}


def cross(add, f, form="", *, skip=(), rough=False, **options):
    """Add the samplers that suit any integrand.

    Even points in one coordinate are fine strata, so they are hard on a `rough` integrand: one
    whose error comes mostly from a jump or a spike.
    """
    for method, sampler in SAMPLERS.items():
        if method not in skip:
            even = sampler in (mcvr.latin_hypercube, mcvr.sobol)
            extra = {"hard": True} if rough and even else {}
            add(f"{method}, {form}" if form else method, sampler, f, **options | extra)


# The array forms, given the signature of a sampler.


def mean(f, n, rng):
    return mcvr.mean(f(rng.random(n)))


def controlled_mean(f, n, controls, means, rng):
    u = rng.random(n)
    return mcvr.controlled_mean(f(u), np.column_stack([g(u) for g in controls]), means)


def combine(columns, n, rng):
    return mcvr.combine(columns(rng.random(n)))


def weighted_mean(draw, n, rng, **options):
    values, log_weights = draw(n, rng)
    return mcvr.weighted_mean(values, log_weights=log_weights, **options)


def tail_quantile(draw, n, p, rng):
    values, log_weights = draw(n, rng)
    return mcvr.tail_quantile(values, p, np.exp(log_weights))


def replicated_strata(f, n, rng):
    """Lesson 03's mend for fine strata: 16 independent runs, with one draw in each stratum."""
    strata = n // 16
    u = (np.arange(strata) + rng.random((16, strata))) / strata
    return mcvr.mean(f(u).mean(axis=1))


# Lessons 00 to 05, 09 and 11: the running example and its neighbours.

call = Call()
STOCK = {"controls": call.stock, "means": call.spot / call.discount}
SKETCH = {"controls": sketch, "means": SKETCH_MEAN}
BOTH = {"controls": [sketch, call.stock], "means": [SKETCH_MEAN, STOCK["means"]]}
EDGES, OPTIMAL = [0, 0.6, 0.85, 1], {"allocation": "optimal", "zero_outside": True}
FIVE, TWO = [0.47, 0.62, 0.75, 0.87, 0.96, 1], [0.47, 0.84, 1]
triangle = stats.triang(1, loc=0.47, scale=0.53)
with_stock, flatter = mcvr.controlled(call, **STOCK), mcvr.reweighted(call, triangle)

add = problem("Call", call.exact, 100_000)
add("crude", mcvr.crude, call)
add("crude", mcvr.crude, call, n=1000)
add("mean", mean, call)
add("antithetic", mcvr.antithetic, call)
add("3 strata", mcvr.stratified, call, strata=EDGES)
add("5 strata, optimal", mcvr.stratified, call, strata=FIVE, n=200_000, **OPTIMAL)
add("2 strata, paired", mcvr.stratified, call, strata=TWO, antithetic=True, n=400_000, **OPTIMAL)
add("20 strata", mcvr.stratified, call, strata=20, n=200_000)
add("stock control", mcvr.control_variates, call, n=400_000, **STOCK)
add("sketch control", mcvr.control_variates, call, n=400_000, **SKETCH)
add("sketch control, β = 1", mcvr.control_variates, call, beta=1, n=400_000, **SKETCH)
add("controlled_mean, both controls", controlled_mean, call, **BOTH)
add("antithetic, stock control", mcvr.antithetic, with_stock, n=200_000)
add("20 strata, stock control", mcvr.stratified, with_stock, strata=20, n=200_000)
add("importance, triangle", mcvr.importance, call, proposal=triangle)
add("20 strata, triangle", mcvr.stratified, flatter, strata=20, n=50_000)
add("combine, five estimators", combine, five_estimators, n=200_000)
add("moment_matching", mcvr.moment_matching, call, n=2**16)
cross(add, call, skip=["antithetic", "20 strata"], rough=True, n=2**17)
cross(add, with_stock, "stock control", skip=["antithetic", "20 strata"], rough=True, n=SPARE)
add(
    "20 strata, optimal, stock control",
    mcvr.stratified,
    with_stock,
    strata=20,
    allocation="optimal",
)


def arc(u):
    return 4 * np.sqrt(1 - u**2)


add = problem("Quarter circle", np.pi, 10_000)
add("crude", mcvr.crude, arc)
add("crude", mcvr.crude, arc, n=100)
add("100 strata", mcvr.stratified, arc, strata=100)
add("u² as control", mcvr.control_variates, arc, controls=np.square, means=1 / 3)
cross(add, arc, skip=["20 strata"])

logistic = LogisticCall()
add = problem("Logistic call", logistic.exact, 1_000_000)
add("crude", mcvr.crude, logistic)
add("antithetic", mcvr.antithetic, logistic)
cross(add, logistic, skip=["antithetic"], rough=True, n=SPARE)


def bad_year(x):
    return x.sum(axis=1) > RESERVE


def years(n, rng, mean=2.5):
    """The total of ten claims drawn with this mean, and its log weight."""
    total = rng.gamma(10, mean, n)
    return total, 10 * np.log(mean) - (1 - 1 / mean) * total


def bad_years(n, rng):
    total, log_weights = years(n, rng)
    return total > RESERVE, log_weights


def hyperbolic_squares(n, rng):
    """Logistic draws, weighted towards the density proportional to exp(-sqrt(1 + x²))."""
    x = rng.logistic(0, 1.2, n)
    return x**2, 2 * np.log(np.cosh(x / 2.4)) - np.sqrt(1 + x**2)


RESERVE = Claims().quantile(0.999)
INFLATED = {"proposal": stats.expon(scale=2.5), "target": stats.expon(), "dim": 10}
add = problem("Claims, tail", 0.001, 100_000)
add("importance", mcvr.importance, bad_year, **INFLATED)
add("weighted_mean", weighted_mean, bad_years, self_normalize=False)
inflated = mcvr.reweighted(bad_year, INFLATED["proposal"], target=INFLATED["target"])
cross(add, inflated, "reweighted", dim=10, n=SPARE)
add = problem("Claims, 99.9% quantile", RESERVE, 100_000)
add("tail_quantile, weighted", tail_quantile, years, p=0.999)
add = problem("Claims, median", Claims().quantile(0.5), 10_000)
add("tail_quantile", tail_quantile, partial(years, mean=1), p=0.5)
add = problem("Hyperbolic law", special.kv(2, 1) / special.kv(1, 1), 100_000)
add("weighted_mean, self-normalised", weighted_mean, hyperbolic_squares)
add = problem("Normal variance", 1, 100_000, target=stats.norm(), self_normalize=True)
add("importance, self-normalised", mcvr.importance, np.square, proposal=stats.norm(0, 1.5))

# Lesson 07: differences. The exact value is the chord's slope, not the derivative.


def chord(option, h=0.005):
    up, down = option(rate=0.05 + h), option(rate=0.05 - h)
    slope = (up.exact - down.exact) / (2 * h)
    return slope, lambda u: up(u) / (2 * h), lambda u: down(u) / (2 * h)


slope, up, down = chord(Call)
add = problem("Call's rho", slope, 200_000)
add("difference, independent", mcvr.difference, up, down, common=False)
add("difference, common", mcvr.difference, up, down)
add("10 strata, differenced", mcvr.stratified, mcvr.differenced(up, down), strata=10)
cross(add, mcvr.differenced(up, down), "differenced", skip=["20 strata"], rough=True, n=SPARE)
slope, up, down = chord(Digital)
problem("Digital's rho", slope, 100_000)("difference, common", mcvr.difference, up, down)
digital = Digital()


def score(u):
    return digital(u) * (2.5 * ndtri(u) - 0.25)


add = problem("Digital's rho", exact_rho(digital), 100_000)
add("crude, score", mcvr.crude, score)
cross(add, score, "score", rough=True, n=SPARE)
add = problem("Digital", digital.exact, 100_000)
add("crude", mcvr.crude, digital)
cross(add, digital, rough=True, n=SPARE)

old, new = Queue(0.8), Queue(0.76)
add = problem("Queue", old.exact - new.exact, 400, dim=old.dim)
add("difference, independent", mcvr.difference, old, new, common=False)
add("difference, common", mcvr.difference, old, new)
cross(add, mcvr.differenced(old, new), "differenced", skip=["sobol"], n=1024)

# Lessons 06, 08 and 10: conditioning and rare events.

model = VarianceGammaCall()
add = problem("Variance gamma", model.exact, 10_000)
add("crude", mcvr.crude, model, dim=2)
add("conditioned", mcvr.crude, model.conditioned)
cross(add, model, dim=2)
cross(add, model.conditioned, "conditioned", rough=True)

add = problem("P(Z > 6)", NormalTail(6).exact, 100_000, target=stats.norm())
add("importance, shifted", mcvr.importance, lambda z: z > 6, proposal=stats.norm(6))
add("importance, exponential", mcvr.importance, lambda z: z > 6, proposal=stats.expon(6, 1 / 6))
shifted = mcvr.reweighted(lambda z: z > 6, stats.norm(6), target=stats.norm())
cross(problem("P(Z > 6)", NormalTail(6).exact, SPARE), shifted, "shifted", rough=True)

term = mcvr.Cumulants.gamma(1)
by_terms = mcvr.twisted(lambda total: total > 20, term, 0.5)
by_sum = mcvr.twisted(lambda total: total > 200, term.sum_of(100), 0.5)
add = problem("10 exponentials", ExponentialMean(10, 2).exact, 100_000)
add("twisted terms", mcvr.crude, by_terms, dim=10)
cross(add, by_terms, "twisted terms", dim=10, n=SPARE)
add = problem("100 exponentials", ExponentialMean(100, 2).exact, 50_000)
add("twisted sum", mcvr.crude, by_sum)
add("twisted terms", mcvr.crude, mcvr.twisted(lambda total: total > 200, term, 0.5), dim=100)
add("500 strata, twisted sum", mcvr.stratified, by_sum, strata=500, hard=True)
cross(add, by_sum, "twisted sum", rough=True, n=SPARE)

# Lessons 11 to 13: many dimensions.

wealth = Compounding()
add = problem("Compounding", wealth.exact, 2**17, dim=12)
add("crude", mcvr.crude, wealth)
add("antithetic", mcvr.antithetic, wealth)
add("100 strata", mcvr.stratified, wealth, strata=100, n=200_000)
add("latin_hypercube", mcvr.latin_hypercube, wealth)
add("sobol", mcvr.sobol, wealth)
add("sobol, mirrored", mcvr.sobol, mcvr.mirrored(wealth))
add("moment_matching", mcvr.moment_matching, wealth, n=2**16)

# An error bar cannot see the bias of a time step, so aim at the scheme's own mean. It is the mean
# of mcvr.sobol(gap, 2**24, dim=16, rng=1), whose error is a small part of any row's.
cev = CEVCall(construction="bridge")
LOGNORMAL = {"controls": cev.lognormal, "means": cev.lognormal.exact, "beta": 1}
gap = mcvr.controlled(cev, **LOGNORMAL)
add = problem("CEV call", 0.31708497632, 2**17, dim=cev.steps)
add("crude", mcvr.crude, cev)
add("lognormal control, β = 1", mcvr.control_variates, cev, **LOGNORMAL)
cross(add, cev, skip=["sobol"], n=SPARE)
add("sobol, lognormal control, β = 1", mcvr.sobol, gap)
barrier = DownAndOutCall()
add = problem("Barrier call", barrier.exact, 2**16, dim=barrier.call.steps)
add("conditioned on the steps", mcvr.crude, barrier)
add("antithetic", mcvr.antithetic, barrier)
add("call as control", mcvr.control_variates, barrier, controls=barrier.call, means=call.exact)
cross(add, barrier, skip=["antithetic"], n=SPARE)
add("sobol, 4 steps", mcvr.sobol, DownAndOutCall(replace(cev, gamma=1, steps=4)), dim=4)

asian, by_components = AsianCall(), AsianCall(construction="pca")
GEOMETRIC = {"controls": asian.geometric, "means": asian.geometric_exact}
add = problem("Asian call", asian.exact, 2**17, dim=12)
add("crude", mcvr.crude, asian)
add("antithetic", mcvr.antithetic, asian)
add("geometric control", mcvr.control_variates, asian, **GEOMETRIC)
add("latin_hypercube", mcvr.latin_hypercube, asian)
add("sobol, steps", mcvr.sobol, asian)
add("sobol, components", mcvr.sobol, by_components)
add("sobol, conditioned", mcvr.sobol, asian.conditioned, dim=11)
add("sobol, flattened", mcvr.sobol, asian.flattened, dim=11)
add("128 strata, components", mcvr.stratified, by_components, strata=128)
add("moment_matching", mcvr.moment_matching, asian, n=2**16)

# The hard cases.

trimmed_call = partial(reshaped_call, width=1 - call.threshold)
add = problem("Call", call.exact, 1000, hard=True)
add("crude", mcvr.crude, call, n=20)
add("crude", mcvr.crude, call, n=100)
add("500 strata", mcvr.stratified, call, strata=500)
add("100 strata", mcvr.stratified, call, strata=100)
add("500 strata", mcvr.stratified, call, strata=500, n=20_000)
add("16 replicates of fine strata", replicated_strata, call, n=1024)
for form, f in {"reshaped": reshaped_call, "trimmed": trimmed_call}.items():
    add(f"2,000 strata, {form}", mcvr.stratified, f, strata=2000, n=4000)
    add(f"1,000 strata, paired, {form}", mcvr.stratified, f, strata=1000, antithetic=True, n=4000)
add("latin_hypercube", mcvr.latin_hypercube, call, n=2**12)
add("sobol", mcvr.sobol, call, n=2**12)
for n in (30, 100, 300):
    add("stock control", mcvr.control_variates, call, n=n, **STOCK)
for n in (100, 300, 1000):
    add("sketch control", mcvr.control_variates, call, n=n, **SKETCH)
    add("combine, five estimators", combine, five_estimators, n=n)
add("sketch control, β = 1", mcvr.control_variates, call, beta=1, **SKETCH)
add("sketch control, wrong mean", mcvr.control_variates, call, controls=sketch, means=0.636)
add(
    "sketch control, β = 1, wrong mean",
    mcvr.control_variates,
    call,
    controls=sketch,
    means=0.636,
    beta=1,
)
add("moment_matching, 50 replicates", mcvr.moment_matching, call, replicates=50, n=500)

add = problem("Digital's rho", exact_rho(digital), 1000, hard=True)
add("500 strata, score", mcvr.stratified, score, strata=500)
add = problem("A slope with a jump", 1.5 - 0.3137, 1000, hard=True)
for strata in (50, 500):
    add(f"{strata} strata", mcvr.stratified, lambda u: u + (u > 0.3137), strata=strata)
for method in ("latin_hypercube", "sobol"):
    add(method, SAMPLERS[method], lambda u: u + (u > 0.3137), n=SPARE)

for hits in (0.001, 1, 5, 10, 15, 30, 100):
    add = problem(f"Hits expected: {hits:g}", hits / 10_000, 10_000, hard=True)
    add("crude", mcvr.crude, partial(np.greater, hits / 10_000))

for power in (0.4, 0.5, 0.75):
    add = problem(f"u^(−{power})", 1 / (1 - power), 100_000, hard=True)
    add("crude", mcvr.crude, lambda u, power=power: u**-power)
    add("crude", mcvr.crude, lambda u, power=power: u**-power, n=1000)

ball, inner = UnitBall(), InnerBall()
MOMENTS = [ball.distance_moment(2), ball.distance_moment(4)]
powers = [lambda u, p=p: ball.distance(u) ** p for p in (2, 4)]
inner_powers = [partial(inner.distance_power, power=p) for p in (2, 4)]
add = problem("Unit ball", ball.exact, 400_000, hard=True, dim=6)
add("crude", mcvr.crude, ball)
add("two controls", mcvr.control_variates, ball, controls=powers, means=MOMENTS)
add("inner ball", mcvr.crude, inner)
cross(add, ball, n=SPARE)
add("inner ball, two controls", mcvr.control_variates, inner, controls=inner_powers, means=MOMENTS)

add = problem("Normal variance", 1, 100_000, hard=True, target=stats.norm())
for deviation in (0.5, 0.7):
    narrow = partial(mcvr.importance, proposal=stats.norm(0, deviation))
    add(f"importance from N(0, {deviation}²)", narrow, np.square)
    add(f"self-normalised from N(0, {deviation}²)", narrow, np.square, self_normalize=True)


def shifted_normals(n, rng, shift):
    x = rng.normal(shift, 1, n)
    return x, -shift * x


add = problem("Normal mean", 0, 1000, hard=True)
for shift in (1, 2, 3):
    draw = partial(shifted_normals, shift=shift)
    add(f"self-normalised from N({shift}, 1)", weighted_mean, draw)
add = problem("Claims, tail", 0.001, 100_000, hard=True)
add("weighted_mean, self-normalised", weighted_mean, bad_years)
add = problem("P(Z > 3)", ndtr(-3), 1000, hard=True, target=stats.norm())
add("importance, shifted too far", mcvr.importance, lambda z: z > 3, proposal=stats.norm(6))

add = problem("Claims, 99.9% quantile", RESERVE, 100_000, hard=True)
for n in (1000, 10_000, 40_000, 100_000):
    add("tail_quantile", tail_quantile, partial(years, mean=1), p=0.999, n=n)
add("tail_quantile, weighted", tail_quantile, years, p=0.999, n=300)
