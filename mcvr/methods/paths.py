"""Stepping through dX = drift(X) dt + diffusion(X) dW, along Brownian paths that you supply."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from mcvr.inputs import Array, as_array, as_number, as_reals
from mcvr.integrand import Function
from mcvr.methods.brownian import as_times


def euler_paths(
    drift: Function,
    diffusion: Function,
    start: float,
    w: ArrayLike,
    times: ArrayLike,
    *,
    absorb: float | None = None,
) -> Array:
    """Return Euler's approximation to dX = drift(X) dt + diffusion(X) dW at the given times.

    The error of a path is of order sqrt(dt), and the bias of a mean is of order dt. No error bar
    includes that bias.

    Parameters
    ----------
    drift, diffusion : callable
        Each takes an array of values of X, and returns an array like it or one number.
    start : float
        X at time 0.
    w : array with a row for each path and a column for each time
        Brownian motion at the times (its values, not its steps), as from `brownian_paths`.
    times : array
        Positive and increasing. Time 0 is left out, here and in the result.
    absorb : float, optional
        A level below `start`. A path that steps to it or beyond stays at it for ever.

    Examples
    --------
    >>> euler_paths(lambda x: 0, lambda x: x, 10, [[0.5, 0.0], [-2.0, 1.0]], [1, 2], absorb=0)
    array([[15. ,  7.5],
           [ 0. ,  0. ]])
    """

    def step(x: Array, dt: float, dw: Array) -> Array:
        return x + _at(drift, "drift", x) * dt + _at(diffusion, "diffusion", x) * dw

    return _walk(step, start, w, times, absorb)


def milstein_paths(
    drift: Function,
    diffusion: Function,
    slope: Function,
    start: float,
    w: ArrayLike,
    times: ArrayLike,
    *,
    absorb: float | None = None,
) -> Array:
    """Return Milstein's approximation, whose error on a path is of order dt, as is its bias.

    `slope` is the derivative of `diffusion`. The other arguments are those of `euler_paths`.

    Examples
    --------
    >>> milstein_paths(lambda x: 0, lambda x: x, lambda x: 1, 10, [[0.5]], [0.01])
    array([[16.2]])
    """

    def step(x: Array, dt: float, dw: Array) -> Array:
        shock = dw + _at(slope, "slope", x) * (dw * dw - dt) / 2
        return x + _at(drift, "drift", x) * dt + _at(diffusion, "diffusion", x) * shock

    return _walk(step, start, w, times, absorb)


def _walk(
    step: Callable[[Array, float, Array], Array],
    start: float,
    w: ArrayLike,
    times: ArrayLike,
    absorb: float | None,
) -> Array:
    t, brownian = as_times(times), as_array(w, "w", ndim=None)
    if brownian.shape[1:] != t.shape:
        raise ValueError(
            f"w needs a row for each path and a column for each time, shape (paths, {len(t)}); "
            f"got shape {brownian.shape}. Make it with brownian_paths(u, times)."
        )
    start = as_number(start, "start")
    floor = -np.inf if absorb is None else as_number(absorb, "absorb", below=start)
    x, paths = np.full(len(brownian), start), np.empty(brownian.shape[::-1])
    shocks = np.diff(np.ascontiguousarray(brownian.T), axis=0, prepend=0)
    for j, (dt, dw) in enumerate(zip(np.diff(t, prepend=0), shocks, strict=True)):
        # The coefficients may not exist at the floor, so absorbed paths take a step from the
        # start instead, which is thrown away.
        alive = x > floor
        with np.errstate(all="ignore"):
            moved = step(np.where(alive, x, start), dt, dw)
        if not np.isfinite(moved).all():
            raise ValueError(
                f"The step to time {t[j]:g} from X = {x[~np.isfinite(moved)][0]:g} gave NaN or "
                "infinity. If X has left the range of its equation, say what happens at the "
                "edge, as with absorb=0. If X has exploded, take shorter steps."
            )
        x = paths[j] = np.where(alive, np.maximum(moved, floor), floor)
    return paths.T


def _at(coefficient: Function, name: str, x: Array) -> Array:
    if not callable(coefficient):
        raise TypeError(f"{name} must be a function of x. Write a constant c as lambda x: c.")
    values = as_reals(coefficient(x.copy()), f"What {name} returns")
    if values.shape not in ((), x.shape):
        raise ValueError(
            f"{name} must return one number, or one for each path, shape {x.shape}; "
            f"it returned shape {values.shape}."
        )
    return values
