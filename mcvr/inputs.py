"""Checks on what callers pass, so that bad input gives an error and never a wrong number."""

import math
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None


def as_number(value: Any, name: str, *, above: float = -math.inf, below: float = math.inf) -> float:
    """Return a finite float that lies strictly between the bounds."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}.")
    if not above < float(value) < below:
        raise ValueError(f"{name} must lie strictly between {above} and {below}; got {value}.")
    return float(value)


def as_count(value: Any, name: str, *, least: int = 1, most: float = math.inf) -> int:
    """Return a whole number within the bounds, accepting 1e6 for 1_000_000."""
    if not as_number(value, name).is_integer():
        raise ValueError(f"{name} must be a whole number; got {value}. Round it with int().")
    if value < least:
        raise ValueError(f"{name} must be at least {least:,}; got {int(value):,}.")
    if value > most:
        raise ValueError(f"{name} can be at most {most:,}; got {int(value):,}.")
    return int(value)


def as_reals(values: Any, name: str) -> Array:
    """Return a float copy of an array, list, tuple or pandas column. NaN and inf pass."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries. Fill them, or leave them out.")
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths. Make them equal.") from None
    boxed = array.dtype == object and all(isinstance(v, Real | np.bool_) for v in array.flat)
    if array.dtype.kind not in "biuf" and not boxed:
        kinds = {type(v).__name__ for v in array.flat[:100] if not isinstance(v, Real)}
        found = ", ".join(sorted(kinds)) or "something else"
        raise TypeError(f"{name} must hold real numbers or booleans; found {found}.")
    return array.astype(np.float64)


def as_array(values: Any, name: str, *, ndim: int | None = 1) -> Array:
    """Return a non-empty float array of finite numbers, of any shape if `ndim` is None."""
    array = as_reals(values, name)
    if ndim is not None and array.ndim != ndim:
        raise ValueError(f"{name} must be {ndim}-dimensional; got shape {array.shape}.")
    if array.size == 0:
        raise ValueError(f"{name} is empty.")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinity. Mend those entries or leave them out.")
    return array


def as_points(u: Any, dim: int) -> Array:
    """Return points of `dim` coordinates, one to a row."""
    points = as_array(u, "u", ndim=None)
    if points.shape[1:] != (dim,):
        raise ValueError(
            f"u must have shape (points, {dim}); got {points.shape}. Give the sampler dim={dim}."
        )
    return points


def as_uniforms(u: Any, dim: int) -> Array:
    """Return points whose coordinates are all safe to pass to an inverse CDF."""
    points = as_points(u, dim)
    if points.min() <= 0 or points.max() >= 1:
        raise ValueError("u must hold uniforms strictly between 0 and 1. Are these normals?")
    return points


def as_generator(rng: Seed) -> np.random.Generator:
    """Return the Generator given, or a new one made from a seed."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        mend = "rng must be a whole number from 0 up, a numpy.random.Generator, or None"
        raise type(error)(f"{mend}; got {rng!r}.") from None
