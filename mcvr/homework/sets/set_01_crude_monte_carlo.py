"""Checks for exercise set 01, crude Monte Carlo."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import integrate, special, stats

from mcvr.homework.authoring import Case, Counted, Estimator, Mistake, Number, Proof, Sampler
from mcvr.problems import Call

INTEGRAL = "Every simulation is an integral"
CALL = "The running example: a call option"
STDERR = "The estimator and its standard error"
INTERVALS = "Confidence intervals, and what 95% means"
HOW_MANY = "How many draws are enough?"
EFFICIENCY = "Efficiency: the score we keep"


def interval_cases(rng: Generator) -> list[Case]:
    def case(g: Callable, a: float, b: float) -> Case:
        return Case(integrate.quad(g, a, b)[0], {"g": Counted(g), "a": a, "b": b})

    a, width, power = rng.uniform([1, 2, 1.5], [2, 4, 2.5])
    return [
        case(lambda x: x**0.75 * np.cbrt(4 - x), 0.0, 2.0),
        case(lambda x: x**power, a, a + width),
        case(np.exp, -a, 1 / width - a),
    ]


def line_cases(rng: Generator) -> list[Case]:
    def case(scale: float, power: float) -> Case:
        g = Counted(lambda x: np.exp(-(np.abs(x / scale) ** power)))
        return Case(2 * scale * special.gamma(1 + 1 / power), {"g": g})

    return [case(1, 4), case(rng.uniform(1, 2), 2), case(rng.uniform(0.5, 1), 3)]


def without_jacobian(case: Case) -> float:
    return 2 * integrate.quad(lambda y: case["g"](y / (1 - y)), 0, 1)[0]


def covariance_cases(rng: Generator) -> list[Case]:
    def case(a: float) -> Case:
        exact = 1 - special.exprel(a) * special.exprel(-a)
        # Dividing by n rather than n - 1 is a bias of one part in 500.
        return Case(exact, {"a": a}, allowance=abs(exact) / 400)

    return [case(a) for a in (1.0, *rng.uniform(0.5, 3, 2))]


def put_cases(rng: Generator) -> list[Case]:
    def case() -> Case:
        # Money about doubles, so that an error bar left undiscounted stands out.
        spot, ratio, rate, volatility, maturity = rng.uniform(
            [20, 1.2, 0.09, 0.3, 7], [80, 1.4, 0.1, 0.4, 8]
        )
        args = dict(
            spot=spot, strike=spot * ratio, rate=rate, volatility=volatility, maturity=maturity
        )
        return Case(put(**args), args, facts={"growth": np.exp(rate * maturity)})

    return [case() for _ in range(3)]


def put(spot: float, strike: float, rate: float, volatility: float, maturity: float) -> float:
    """The Black-Scholes price of a put, by put-call parity."""
    call = Call(spot=spot, strike=strike, rate=rate, volatility=volatility, maturity=maturity)
    return call.exact - spot + strike * np.exp(-rate * maturity)


def without_convexity(case: Case) -> float:
    spot = case["spot"] * np.exp(case["volatility"] ** 2 * case["maturity"] / 2)
    return put(**{**case.args, "spot": spot})


def without_root(case: Case) -> float:
    volatility, maturity = case["volatility"], case["maturity"]
    spot = case["spot"] * np.exp(volatility**2 * maturity * (maturity - 1) / 2)
    return put(**{**case.args, "spot": spot, "volatility": volatility * np.sqrt(maturity)})


def count_law(level: float) -> stats.rv_discrete:
    """The number of uniforms whose sum first passes a level of at most one."""
    beyond = level ** np.arange(30) / special.factorial(np.arange(30))
    return stats.rv_discrete(values=(np.arange(1, 30), -np.diff(beyond)))


def count_cases(rng: Generator) -> list[Case]:
    return [Case(count_law(level), {"level": level}) for level in (1.0, rng.uniform(0.5, 0.9))]


def descent_answers(z: float = 1.96, power: float = 1) -> list[float]:
    variance = count_law(1.0).var()  # The first descent has the same law.
    return [np.e, z * np.sqrt(variance / 100_000), z**2 * variance**power / 0.005**2]


def peak_cases(rng: Generator) -> list[Case]:
    def case(c: float) -> Case:
        def moment(k: int) -> float:
            # The sum of two uniforms has a triangular density.
            return integrate.quad(lambda s: np.exp(k * c * s**4) * min(s, 2 - s), 0, 2, points=[1])[
                0
            ]

        g = Counted(lambda u: np.exp(c * u.sum(axis=1) ** 4), dim=2)
        return Case(moment(1), {"g": g}, variance=moment(2) - moment(1) ** 2)

    return [case(1.0), case(rng.uniform(1.0, 1.1))]


TASKS = [
    Estimator(
        "01.finite_interval",
        "An integral over any interval",
        points=2,
        section=INTEGRAL,
        cases=interval_cases,
        mistakes=[
            Mistake(
                "width_forgotten",
                INTEGRAL,
                mean=lambda case: case.exact / (case["b"] - case["a"]),
                advice="You are estimating the average height of g. What turns that into an area?",
            ),
            Mistake(
                "error_not_scaled",
                STDERR,
                error_ratio=lambda case: 1 / (case["b"] - case["a"]),
                advice="When an estimate is multiplied by a constant, what happens to its error?",
            ),
        ],
    ),
    Estimator(
        "01.whole_line",
        "An integral over the whole line",
        points=2,
        section=INTEGRAL,
        cases=line_cases,
        mistakes=[
            Mistake(
                "jacobian_missing",
                INTEGRAL,
                mean=without_jacobian,
                advice="You have changed x into a function of y. What became of dx?",
            ),
            Mistake(
                "half_the_line",
                INTEGRAL,
                mean=lambda case: case.exact / 2,
                advice="Which values of x does your substitution reach, and which does it not?",
            ),
        ],
    ),
    Estimator(
        "01.covariance",
        "An error bar for a covariance",
        points=2,
        section=STDERR,
        cases=covariance_cases,
        mistakes=[
            Mistake(
                "separate_uniforms",
                INTEGRAL,
                mean=lambda case: 0.0,
                advice="Your covariance is zero on average, as it is for independent variables. "
                "Do your two exponentials share their U?",
            ),
            Mistake(
                "products_not_centred",
                STDERR,
                seen=lambda run: run.stderr < 1e-12,
                advice="Your error bar is zero, although the estimate varies. Write the estimate "
                "as a single average, and take the spread of the terms of that average.",
            ),
            Mistake(
                "constant",
                STDERR,
                advice="Your answer is the same whatever the draws. If it is the mean product of "
                "the two exponentials, simplify that product. What else does a covariance "
                "need?",
            ),
        ],
    ),
    Estimator(
        "01.put_price",
        "The price of a put",
        points=3,
        section=CALL,
        cases=put_cases,
        mistakes=[
            Mistake("discount_forgotten", CALL, mean=lambda case: case.exact * case["growth"]),
            Mistake(
                "drift_uncorrected",
                CALL,
                mean=without_convexity,
                advice="On average your stock grows faster than money in the bank. Compare the "
                "drift in your exponent with the one in the question.",
            ),
            Mistake(
                "time_not_rooted",
                CALL,
                mean=without_root,
                advice="Your stock spreads out too fast. Is it the variance or the deviation of "
                "the log return that is proportional to time?",
            ),
            Mistake(
                "call_for_put",
                CALL,
                mean=lambda case: Call(**case.args).exact,
                advice="That is the price of a call. When is the right to sell worth using?",
            ),
            Mistake(
                "error_not_scaled",
                STDERR,
                error_ratio=lambda case: case["growth"],
                advice="Your price is discounted, but your error bar seems not to be. When an "
                "estimate is multiplied by a constant, what happens to its error?",
            ),
        ],
    ),
    Sampler(
        "01.count_to_pass",
        "How many uniforms make one?",
        points=2,
        section=INTEGRAL,
        cases=count_cases,
        mistakes=[
            Mistake(
                "off_by_one",
                INTEGRAL,
                like=lambda level, n, rng: count_law(level).ppf(rng.random(n)) - 1,
                advice="Your counts are too small. Does the uniform that crosses the level count?",
            ),
        ],
    ),
    Number(
        "01.first_descent",
        "Estimating e to order",
        points=2,
        section=HOW_MANY,
        value=descent_answers,
        # The student's figures come from a simulation, and 2 may stand in for 1.96.
        atol=[0.014, 0.00025, 9000],
        mistakes=[
            Mistake(
                "one_standard_error",
                INTERVALS,
                like=lambda: descent_answers(z=1),
                advice="One standard error either way covers the truth only about two times in "
                "three. How many does 95% take?",
            ),
            Mistake(
                "variance_squared",
                HOW_MANY,
                like=lambda: descent_answers(power=2),
                advice="The interval is right. In the number of runs, is it the variance or the "
                "deviation that should be squared?",
            ),
            Mistake(
                "whole_width",
                INTERVALS,
                like=lambda: descent_answers(z=2 * 1.96),
                advice="You measure the interval from end to end. How far is it from the "
                "estimate to one end?",
            ),
        ],
    ),
    Proof("01.both_are_e", "Why both means are e", points=3, section=INTEGRAL),
    Estimator(
        "01.sharp_peak",
        "Challenge: a sharp peak",
        points=3,
        section=EFFICIENCY,
        cases=peak_cases,
        n=4000,
        runs=40,
        levels=(0.5, 10, 100),
        mistakes=[
            Mistake(
                "one_uniform_twice",
                INTEGRAL,
                seen=lambda run: np.array_equal(*run.points().T),
                advice="All your points lie on the diagonal of the square. How many independent "
                "uniforms does a point need?",
            ),
            Mistake(
                "ratio_missing",
                INTEGRAL,
                advice="You have moved the points but average g as if they were uniform. What "
                "does a substitution do to dx and dy?",
            ),
        ],
    ),
]
