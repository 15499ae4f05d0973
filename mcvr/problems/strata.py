"""The exact mean and standard deviation of a call's payoff within each stratum."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mcvr.inputs import Array, as_array
from mcvr.problems.call import Call

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_REACH = 10  # a standard normal is never seen further out


def stratum_moments(call: Call, edges: ArrayLike) -> tuple[Array, Array]:
    """Return the means and the standard deviations of the payoff between successive edges.

    Examples
    --------
    >>> means, deviations = stratum_moments(Call(), [0, 0.7, 1])
    >>> round(float(means @ [0.7, 0.3]), 4), deviations.round(2)
    (0.4615, array([0.17, 0.59]))
    """
    edges = as_array(edges, "edges")
    widths = np.diff(edges)
    if len(edges) < 2 or edges[0] < 0 or edges[-1] > 1 or (widths <= 0).any():
        raise ValueError("Give two or more edges that increase, and lie between 0 and 1.")
    # Closed forms lose their digits in a thin stratum, so integrate instead: over the part that
    # pays, and on the scale of the normal shock, where the payoff has neither kink nor spike.
    paying = np.maximum(edges, call.threshold)
    ends = ndtri(paying).clip(-_REACH, _REACH)
    half = np.diff(ends)[:, None] / 2
    z = ends[:-1, None] + half * (1 + _NODES)
    chance = half * _WEIGHTS * np.exp(-z * z / 2) / np.sqrt(2 * np.pi) / widths[:, None]
    stock = call.spot * np.exp(call.log_mean + call.log_deviation * z)
    payoff = call.discount * (stock - call.strike)
    means = np.sum(chance * payoff, axis=1)
    unpaid = np.diff(np.minimum(edges, call.threshold)) / widths
    variances = np.sum(chance * (payoff - means[:, None]) ** 2, axis=1) + unpaid * means**2
    return means, np.sqrt(variances)
