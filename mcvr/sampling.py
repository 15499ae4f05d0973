"""The one loop behind every method: draw a block of points, evaluate it, merge its moments.

Each block has a random stream of its own, fixed by the seed and the block's number, and blocks
are merged in order. So memory does not grow with n, and no bit depends on who did the work.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mcvr.inputs import Array, Seed, as_count, as_generator
from mcvr.integrand import Integrand, inside
from mcvr.moments import Moments
from mcvr.workers import Workers, progress, run_jobs

BLOCK = 2**16  # uniforms in a block: few enough to stay in the processor's cache
MAX_DIM = 10_000
MAX_EVALUATIONS = 10**12
BLOCKS_PER_REMOTE_JOB = 16  # one block is too little work to be worth a trip over a network

# Once one large array has been freed, Linux's allocator keeps a block's memory for the next block
# instead of handing it back to the system each time, which would cost a quarter of the run.
np.empty(32 * BLOCK)

PointSet: TypeAlias = Callable[[np.random.Generator, int, int], Array]


@dataclass(frozen=True)
class Group:
    """An order for `draws` points in each of ``len(weights)`` strata.

    Points reach the integrand a draw at a time: the first of every stratum, then the second...
    They are independent, unless `point_set` makes all of them at once from (rng, draws, dim).
    If the strata are equal slices of an interval, `places` numbers them from the left.
    """

    integrand: Integrand
    draws: int
    weights: Array = field(default_factory=lambda: np.ones(1))
    point_set: PointSet | None = None
    places: NDArray[np.intp] | None = None

    @property
    def cost(self) -> int:
        """Evaluations that one draw in every stratum uses."""
        return len(self.weights) * self.integrand.cost


@dataclass(frozen=True)
class Witness:
    """The raw values of a block, kept for judging the error bar."""

    spread: float
    group: int
    values: Array  # (rows, draws, strata)


@dataclass(frozen=True)
class Sample:
    """What a run leaves behind: the moments of each group, in common units, and some raw values.

    The `witness` is the block that varied most. One small point set is a poor guide to a tail, so
    `first_sets` keeps a block's worth of them too.
    """

    groups: Sequence[Group]
    moments: list[Moments]
    witness: Witness
    first_sets: Sequence[Witness] = ()

    @property
    def integrand(self) -> Integrand:
        """The first group's integrand. Every group's has the same kinds of row."""
        return self.groups[0].integrand

    @property
    def unit(self) -> Array:
        """The unit of each row."""
        return self.moments[0].unit

    @property
    def weights(self) -> list[Array]:
        """The weights of each group's strata."""
        return [group.weights for group in self.groups]

    @property
    def draws(self) -> int:
        """The number of points in all the strata together."""
        return sum(group.draws * len(group.weights) for group in self.groups)


def draws_within(n: Any, integrand: Integrand, *, least: int = 2) -> int:
    """Return how many points a budget of n evaluations pays for."""
    name = "n, the budget of evaluations,"
    return as_count(n, name, least=least * integrand.cost, most=MAX_EVALUATIONS) // integrand.cost


def coordinates(dim: int | None) -> int:
    """Return the number of uniforms in one point."""
    return 1 if dim is None else as_count(dim, "dim", most=MAX_DIM)


def block_points(dim: int | None) -> int:
    """Return the number of points in a full block."""
    return max(BLOCK // coordinates(dim), 256)


def sample(groups: Sequence[Group], dim: int | None, rng: Seed, workers: Workers) -> Sample:
    """Fill every group's order."""
    blocks = _blocks(groups, block_points(dim))
    entropy = as_generator(rng).integers(2**32, size=4).tolist()
    per_job = BLOCKS_PER_REMOTE_JOB if callable(workers) else 1
    jobs = iter(lambda: list(islice(blocks, per_job)), [])
    totals: dict[int, Moments] = {}
    witnesses: list[Witness] = []
    first_sets: list[Witness] = []
    with progress(sum(group.draws * group.cost for group in groups)) as advance:
        for summaries, witness, kept in run_jobs(partial(_run, dim, entropy), jobs, workers):
            witnesses = [max([*witnesses, witness], key=lambda w: w.spread)]
            first_sets += kept
            for index, moments in summaries:
                totals[index] = totals[index] + moments if index in totals else moments
                advance(moments.count * groups[index].cost)
    unit = np.max([m.unit for m in totals.values()], axis=0)
    return Sample(groups, [m.in_units(unit) for m in totals.values()], witnesses[0], first_sets)


_Block: TypeAlias = tuple[int, int, Group, int]  # stream number, group number, group, draws


def _blocks(groups: Sequence[Group], points: int) -> Iterator[_Block]:
    stream = 0
    for index, group in enumerate(groups):
        step = group.draws if group.point_set else max(points // len(group.weights), 1)
        for done in range(0, group.draws, step):
            yield stream, index, group, min(step, group.draws - done)
            stream += 1


def _run(
    dim: int | None, entropy: list[int], blocks: list[_Block]
) -> tuple[list[tuple[int, Moments]], Witness, list[Witness]]:
    summaries, witnesses, kept = [], [], []
    width, step = coordinates(dim), block_points(dim)
    for stream, index, group, draws in blocks:
        rng = np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=[stream]))
        strata = len(group.weights)
        if group.point_set:
            points = inside(group.point_set(rng, draws, width))
        else:
            points = inside(rng.random((draws * strata, width)))
        # Only a point set can be longer than one step.
        for start in range(0, len(points), step):
            u = points[start : start + step]
            rows = group.integrand.rows(u[:, 0] if dim is None else u)
            values = rows.reshape(len(rows), -1, strata)
            moments = Moments.of(values)
            summaries.append((index, moments))
            spread = np.sqrt(np.sum(moments.scatter[0, 0] * group.weights**2)) / group.draws
            witnesses.append(Witness(float(spread * moments.unit[0]), index, values))
            if group.point_set and (index + 1) * draws <= BLOCK:
                kept.append(witnesses[-1])
            witnesses = [max(witnesses, key=lambda w: w.spread)]
    return summaries, witnesses[0], kept


def observed(rows: Array, *, weighted: bool = False, self_normalized: bool = False) -> Sample:
    """Present output that somebody already has, of shape (rows, draws), as a sample."""
    draws = as_count(rows.shape[1], "The number of values", least=2)
    fitted = (True,) * (len(rows) - 1 - weighted)
    integrand = Integrand(lambda _: rows, 1, weighted, self_normalized, fitted)
    values = rows[:, :, None]
    return Sample([Group(integrand, draws)], [Moments.of(values)], Witness(0.0, 0, values))
