"""Point sets that are even in every coordinate, replicated to give an error bar."""

import numpy as np
from scipy.stats import qmc

from mcvr.conclusion import conclude_replicates
from mcvr.estimate import Estimate
from mcvr.inputs import Array, Seed, as_count
from mcvr.integrand import Function, Integrand, as_integrand
from mcvr.sampling import Group, PointSet, coordinates, draws_within, sample
from mcvr.workers import Workers

REPLICATES = 16  # the fewest that are chosen by default
MAX_REPLICATES = 2**20
# A point set is made whole, so its size in uniforms is what bounds memory.
USUAL_SET, MAX_SET = 2**21, 2**24
SOBOL_BITS = 30


def latin_hypercube(
    f: Function,
    n: float,
    *,
    replicates: int | None = None,
    dim: int | None = None,
    rng: Seed = None,
    workers: Workers = 1,
) -> Estimate:
    """Estimate the integral of f from points that are stratified in each coordinate at once.

    The budget is split among independent `replicates`, whose spread gives the error bar: 16 by
    default, or more when that keeps memory small. The other arguments are those of `crude`.

    Examples
    --------
    >>> round(latin_hypercube(lambda u: u.sum(axis=1), 16_000, dim=6, rng=1).value, 3)
    3.0
    """
    return _replicated(f, n, replicates, dim, rng, workers, use_sobol=False)


def sobol(
    f: Function,
    n: float,
    *,
    replicates: int | None = None,
    dim: int | None = None,
    rng: Seed = None,
    workers: Workers = 1,
) -> Estimate:
    """Estimate the integral of f from independently scrambled sets of Sobol points.

    Each set has the largest power of two of points that the budget allows. By default there are
    16 or more `replicates`, as many as fit; if you fix their number, up to half of the budget
    may go unspent. One replicate gives no error bar. The other arguments are those of `crude`.

    Examples
    --------
    >>> run = sobol(lambda u: u.prod(axis=1), 2**16, dim=3, rng=1)
    >>> round(run.value, 3), run.n_evals
    (0.125, 65536)
    """
    return _replicated(f, n, replicates, dim, rng, workers, use_sobol=True)


def _replicated(
    f: Function,
    n: float,
    replicates: int | None,
    dim: int | None,
    rng: Seed,
    workers: Workers,
    *,
    use_sobol: bool,
) -> Estimate:
    f, width = as_integrand(f), coordinates(dim)
    sets = as_count(
        REPLICATES if replicates is None else replicates, "replicates", most=MAX_REPLICATES
    )
    draws = draws_within(n, f, least=2 * sets)
    size = draws // sets
    if replicates is None:
        size = min(size, USUAL_SET // width)
    if use_sobol:
        size = 2 ** (size.bit_length() - 1)
    if replicates is None:
        sets = as_count(draws // size, "The number of replicates needed", most=MAX_REPLICATES)
    return from_sets(f, _sobol_set if use_sobol else _latin_set, sets, size, dim, rng, workers)


def from_sets(
    f: Integrand,
    point_set: PointSet,
    sets: int,
    size: int,
    dim: int | None,
    rng: Seed,
    workers: Workers,
) -> Estimate:
    """Average f over independent sets of `size` points. Their spread gives the error bar."""
    if (uniforms := size * coordinates(dim)) > MAX_SET:
        raise ValueError(
            f"Each replicate would hold {uniforms:,} uniforms, and the limit is {MAX_SET:,}. "
            "Use more replicates."
        )
    group = Group(f, size, np.array([1 / sets]), point_set)
    return conclude_replicates(sample([group] * sets, dim, rng, workers))


def _latin_set(rng: np.random.Generator, size: int, dim: int) -> Array:
    return qmc.LatinHypercube(dim, rng=rng).random(size)


def _sobol_set(rng: np.random.Generator, size: int, dim: int) -> Array:
    if dim == 1:
        # Fully scrambled, these are one point in each slice. SciPy's lighter scramble has the same
        # variance, but here keeps it in sets so rare that the error bar would never see it.
        return _latin_set(rng, size, dim)
    points = qmc.Sobol(dim, bits=SOBOL_BITS, rng=rng).random(size)
    # SciPy gives the corners of tiny cells. Their centres have no bias towards zero.
    points += 0.5**SOBOL_BITS / 2
    return points
