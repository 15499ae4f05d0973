"""Twisted sampling: tilt every term of a sum, and weight by the sum alone."""

from dataclasses import replace
from functools import partial

import numpy as np

from mcvr.distributions import Distribution
from mcvr.inputs import Array
from mcvr.integrand import Function, Integrand, as_function_of_draws
from mcvr.methods.cumulants import Cumulants, as_cumulants


def twisted(f: Function, law: Cumulants, tilt: float) -> Integrand:
    """Return the integrand f(S) exp(m ψ(λ) − λS), where S is a sum of m tilted draws.

    Its mean is that of f(S) for a sum of m independent, untilted draws. Each coordinate of a
    point makes one term, so m is the sampler's ``dim``.

    Parameters
    ----------
    f : callable
        A vectorised function of the sum.
    law : Cumulants
        The law of one term.
    tilt : float
        λ. To estimate P(S > mb), use ``law.saddlepoint(b)``.

    Examples
    --------
    >>> import mcvr
    >>> term = Cumulants.gamma(1)
    >>> integrand = twisted(lambda total: total > 200, term, term.saddlepoint(2))
    >>> f"{mcvr.crude(integrand, 10_000, dim=100, rng=1).value:.0e}"
    '2e-15'
    """
    f, law = as_function_of_draws(f, "twisted"), as_cumulants(law)
    proposal = Distribution(law.tilted(tilt), "The tilted law")
    rows = partial(_twisted_rows, f, proposal, float(tilt), float(law(tilt)))
    return replace(f, rows=rows, needs_uniforms=True)


def _twisted_rows(f: Integrand, proposal: Distribution, tilt: float, psi: float, u: Array) -> Array:
    terms = proposal.quantile(u).reshape(len(u), -1)
    total = terms.sum(axis=1)
    return f.rows(total) * np.exp(terms.shape[1] * psi - tilt * total)
