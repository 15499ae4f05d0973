"""Conditioning: you do the integral by hand, and the samplers need only know what it costs."""

from dataclasses import replace

from mcvr.inputs import as_count
from mcvr.integrand import Function, Integrand, as_integrand


def costed(f: Function, evaluations: int) -> Integrand:
    """Declare that one call of f, at one point, is worth this many evaluations.

    Use it when f is a conditional mean, or any estimator of your own, that calls the original
    integrand several times. Budgets and efficiencies then stay fair.

    Examples
    --------
    >>> import mcvr
    >>> halves = costed(lambda u: ((u / 2) ** 2 + ((1 + u) / 2) ** 2) / 2, 2)
    >>> mcvr.crude(halves, 1000, rng=1).df  # 500 points
    499.0
    """
    f = as_integrand(f)
    return replace(f, cost=f.cost * as_count(evaluations, "evaluations"))
