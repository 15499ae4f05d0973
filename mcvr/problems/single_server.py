"""A queue with one server, exponential gaps and exponential services, in its steady state."""

import heapq
import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mcvr.inputs import Array, as_count, as_number, as_points


@dataclass(frozen=True)
class Queue:
    """The average wait, before service, of successive customers who arrive one a minute.

    Column 0 of a point sets the first customer's wait. The odd columns set the services, and the
    other even columns the gaps between arrivals, so a column has one job whatever the server.

    Parameters
    ----------
    service : float
        The mean service time in minutes. Only below 1 is there a steady state.
    customers : int
        How many waits are averaged.

    Examples
    --------
    >>> queue = Queue(service=0.8, customers=100)
    >>> queue.dim, round(queue.exact, 6)
    (199, 3.2)
    """

    service: float = 0.8
    customers: int = 100

    def __post_init__(self) -> None:
        as_number(self.service, "service (the mean gap between arrivals is 1)", above=0, below=1)
        object.__setattr__(self, "customers", as_count(self.customers, "customers"))

    @property
    def dim(self) -> int:
        """The number of uniforms that one run uses."""
        return 2 * self.customers - 1

    @property
    def exact(self) -> float:
        """The mean wait of every customer."""
        return self.service**2 / (1 - self.service)

    def first_wait(self, u: ArrayLike) -> Array:
        """Invert the steady-state law, P(wait > w) = service * exp(-w (1 / service - 1))."""
        excess = math.log(self.service) - np.log1p(-np.asarray(u))
        return np.maximum(excess, 0) / (1 / self.service - 1)

    def waits(self, u: ArrayLike) -> Array:
        """Return a row of waits for each point, by Lindley's recursion."""
        u = as_points(u, self.dim)
        times = -np.log1p(-u[:, 1:])
        steps = self.service * times[:, 0::2] - times[:, 1::2]
        # The recursion is a random walk that is pushed up just enough to stay above zero.
        walk = np.column_stack([self.first_wait(u[:, 0]), steps]).cumsum(axis=1)
        return walk - np.minimum.accumulate(np.minimum(walk, 0), axis=1)

    def __call__(self, u: ArrayLike) -> Array:
        return self.waits(u).mean(axis=1)

    def waits_by_events(
        self, first_wait: float, gaps: Iterator[float], jobs: Iterator[float]
    ) -> list[float]:
        """Return the waits of one run, drawing unit exponentials only as events call for them.

        Passing one iterator as both `gaps` and `jobs` shows how streams fall out of step.
        """
        calendar, busy = [(0.0, "arrival"), (first_wait, "finish")], True
        line: deque[float] = deque()
        waits: list[float] = []
        while len(waits) < self.customers:
            now, event = heapq.heappop(calendar)
            if event == "arrival":
                line.append(now)
                heapq.heappush(calendar, (now + next(gaps), "arrival"))
            else:
                busy = False
            if line and not busy:
                waits.append(now - line.popleft())
                heapq.heappush(calendar, (now + self.service * next(jobs), "finish"))
                busy = True
        return waits
