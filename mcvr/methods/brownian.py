"""Three ways to turn uniforms into a Brownian path. They differ only in which uniform does what."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mcvr.inputs import Array, as_array, as_uniforms

CONSTRUCTIONS = ("steps", "bridge", "pca")
MAX_COMPONENTS = 4096  # their matrix is square, and finding it takes cubic time


def brownian_paths(u: ArrayLike, times: ArrayLike, construction: str = "steps") -> Array:
    """Return standard Brownian motion at the given times: one path for each row of uniforms.

    Parameters
    ----------
    u : array with a row for each path and a column for each time
        Uniforms strictly between 0 and 1.
    times : array
        Positive and increasing. Leave out time 0, at which every path is 0.
    construction : {"steps", "bridge", "pca"}
        With "steps", uniform j makes step j. With "bridge", the first uniform fixes the end of
        the path and the others fill in midpoints, coarsest first. With "pca", uniform j sets the
        principal component with the j-th largest variance. The paths have the same distribution.

    Examples
    --------
    >>> brownian_paths([[0.9, 0.5]], [0.5, 1]).round(3)
    array([[0.906, 0.906]])
    >>> brownian_paths([[0.9, 0.5]], [0.5, 1], "bridge").round(3)
    array([[0.641, 1.282]])
    """
    t = as_times(times)
    if len(t) == 1 and np.ndim(u) == 1:
        u = np.reshape(u, (-1, 1))
    return _build(ndtri(as_uniforms(u, len(t))), t, construction)


def brownian_matrix(times: ArrayLike, construction: str = "steps") -> Array:
    """Return the matrix A for which a path is A z, where z holds independent standard normals.

    Column j is the shape that normal j adds to the path, and ``A @ A.T`` is min(s, t).
    The arguments are those of `brownian_paths`.

    Examples
    --------
    >>> brownian_matrix([1, 4], "bridge").round(3)
    array([[0.5  , 0.866],
           [2.   , 0.   ]])
    """
    t = as_times(times)
    if construction == "pca":
        return _components(tuple(t)).copy()
    return _build(np.eye(len(t)), t, construction).T


def as_times(times: ArrayLike) -> Array:
    """Check the times at which a path is wanted, and return them as an array."""
    t = as_array(times, "times")
    if (np.diff(t, prepend=0) <= 0).any():
        raise ValueError("times must be positive and increasing. Sort them, and leave out time 0.")
    return t


def _build(z: Array, t: Array, construction: str) -> Array:
    if construction == "steps":
        return np.cumsum(z * np.sqrt(np.diff(t, prepend=0)), axis=1)
    if construction == "bridge":
        return _bridge(z, t)
    if construction == "pca":
        # Unlike @, einsum starts no threads to compete with the sampler's workers.
        return np.einsum("pj,tj->pt", z, _components(tuple(t)))
    raise ValueError(f"construction must be one of {CONSTRUCTIONS}; got {construction!r}.")


def _bridge(z: Array, times: Array) -> Array:
    t, normals = np.append(0, times), iter(z.T)
    w = np.zeros((len(t), len(z)))
    w[-1] = np.sqrt(t[-1]) * next(normals)
    gaps = [(0, len(times))]
    for left, right in gaps:  # the list grows as we go, so wide gaps are filled first
        if right - left > 1:
            middle = (left + right) // 2
            share = (t[middle] - t[left]) / (t[right] - t[left])
            deviation = np.sqrt(share * (t[right] - t[middle]))
            w[middle] = w[left] + share * (w[right] - w[left]) + deviation * next(normals)
            gaps += [(left, middle), (middle, right)]
    return w[1:].T


@lru_cache(maxsize=8)
def _components(times: tuple[float, ...]) -> Array:
    if len(times) > MAX_COMPONENTS:
        raise ValueError(
            f"Principal components take at most {MAX_COMPONENTS:,} times; got {len(times):,}. "
            'Use construction="bridge", which has no limit.'
        )
    variances, shapes = np.linalg.eigh(np.minimum.outer(times, times))
    # LAPACK may return a shape or its negative. Make each one start upwards, judging by its first
    # entry that is clear of rounding error. (The largest entry would not do: it is often tied.)
    first = (np.abs(shapes) > 1e-5).argmax(axis=0)
    signs = np.sign(shapes[first, np.arange(len(times))])
    return np.ascontiguousarray((shapes * signs * np.sqrt(variances.clip(0)))[:, ::-1])
