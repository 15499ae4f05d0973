"""The exact effect of antithetic pairs on a call."""

import math

from scipy.special import ndtr, ndtri

from mcvr.problems.call import Call


def pair_correlation(call: Call) -> float:
    """Return the correlation between the call's payoffs at U and at 1 - U.

    Examples
    --------
    >>> round(1 / (1 + pair_correlation(Call())), 4)  # the efficiency of antithetic pairs
    1.9518
    """
    # Both members of a pair pay only if |Z| < reach. Their stocks multiply to median**2.
    reach = max(-float(ndtri(call.threshold)), 0)
    median, spread = call.spot * math.exp(call.log_mean), call.log_deviation
    chance = ndtr(reach) - ndtr(-reach)
    stock = call.spot / call.discount * (ndtr(reach - spread) - ndtr(-reach - spread))
    product = (median**2 + call.strike**2) * chance - 2 * call.strike * stock
    return float((call.discount**2 * product - call.exact**2) / call.variance)
