"""The unit ball's energy, averaged over the one region where symmetry gives its mean."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import hyp1f1

from mcvr.inputs import Array, as_number, as_points
from mcvr.problems.unit_ball import UnitBall


@dataclass(frozen=True)
class InnerBall:
    """The integrand of `ball`, replaced by its mean wherever the second point is in the inner ball.

    The inner ball is the largest one about the first point that fits in the unit ball. The mean
    is unchanged, and is ``ball.exact``.

    Examples
    --------
    >>> near, far = [0.001, 0.5, 0, 0.008, 0.5, 0], [0.729, 0.5, 0, 0.729, 0.5, 0.5]
    >>> UnitBall()([near, far]).round(2), InnerBall()([near, far]).round(2)
    (array([9.8 , 0.39]), array([1.48, 0.39]))
    """

    ball: UnitBall = UnitBall()

    def __call__(self, u: ArrayLike) -> Array:
        distance, room = self._lengths(u)
        inside, values = distance < room, np.empty(len(distance))
        a, d = room[inside], distance[~inside]
        # This form of 3 (1 - exp(-λa) (1 + λa)) / (λ² a³) keeps its digits when λa is small.
        values[inside] = 1.5 / a * hyp1f1(2, 3, -self.ball.decay * a)
        values[~inside] = np.exp(-self.ball.decay * d) / d
        return values

    def distance_power(self, u: ArrayLike, power: float) -> Array:
        """Return D**power, averaged likewise. Its mean is still ``ball.distance_moment(power)``."""
        as_number(power, "power", above=-3)
        distance, room = self._lengths(u)
        return np.where(distance < room, 3 / (power + 3), 1) * np.maximum(distance, room) ** power

    def _lengths(self, u: ArrayLike) -> tuple[Array, Array]:
        u = as_points(u, self.ball.dim)
        return self.ball.distance(u), 1 - np.cbrt(u[:, 0])
