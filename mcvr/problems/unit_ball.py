"""Two charges at random places in the unit ball, and the screened energy between them."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from scipy.integrate import quad

from mcvr.inputs import Array, as_number, as_points

# The density, on (0, 2), of the distance between two uniform points of the unit ball.
DISTANCE_DENSITY = Polynomial([0, 0, 3, -9 / 4, 0, 3 / 16])


@dataclass(frozen=True)
class UnitBall:
    """The energy exp(-decay D) / D of two points at distance D, as a function of six uniforms.

    Its variance is finite but its third moment is not, so sample variances settle slowly.

    Parameters
    ----------
    decay : float
        How fast the energy is screened off with distance. Zero gives Coulomb's law.

    Examples
    --------
    >>> ball = UnitBall()
    >>> round(ball.exact, 6), round(ball.variance, 5)
    (1.019068, 0.80169)
    >>> round(ball.distance_moment(2), 6)
    1.2
    """

    decay: float = 0.2
    dim: ClassVar[int] = 6

    def __post_init__(self) -> None:
        if as_number(self.decay, "decay") < 0:
            raise ValueError(f"decay must be zero or more; got {self.decay}.")

    def points(self, u: ArrayLike) -> tuple[Array, Array]:
        """Return the two points, each of shape (m, 3).

        Columns 0 to 2 of u set the first point's radius, latitude and longitude, and columns
        3 to 5 the second's.
        """
        u = as_points(u, self.dim)
        return _in_ball(u[:, :3]), _in_ball(u[:, 3:])

    def distance(self, u: ArrayLike) -> Array:
        """Return the distance D between the two points."""
        u = as_points(u, self.dim)
        (ring, level), (other_ring, other_level) = _circle(u[:, :3]), _circle(u[:, 3:])
        # The law of cosines, in a form that needs one sine and keeps its digits for close points.
        across = 4 * ring * other_ring * np.sin(np.pi * (u[:, 2] - u[:, 5])) ** 2
        return np.sqrt((level - other_level) ** 2 + (ring - other_ring) ** 2 + across)

    def __call__(self, u: ArrayLike) -> Array:
        distance = self.distance(u)
        return np.exp(-self.decay * distance) / distance

    @property
    def exact(self) -> float:
        """The mean energy, by quadrature over the distance."""
        return self.distance_moment(-1, self.decay)

    @property
    def variance(self) -> float:
        """The variance of one crude evaluation."""
        return self.distance_moment(-2, 2 * self.decay) - self.exact**2

    @staticmethod
    def distance_moment(power: float, decay: float = 0.0) -> float:
        """Return the mean of D**power * exp(-decay D), which is finite for powers above -3."""
        as_number(power, "power", above=-3)
        reach = 2 / max(decay / 30, 1)  # beyond it, a fast decay leaves nothing to integrate
        return quad(
            lambda x: x**power * math.exp(-decay * x) * DISTANCE_DENSITY(x), 0, reach, epsabs=0
        )[0]


def _circle(u: Array) -> tuple[Array, Array]:
    """Return the radius and the level of the circle of latitude on which each point lies."""
    # The volume within radius r is proportional to r³, and a sphere's height is uniform.
    radius, height = np.cbrt(u[:, 0]), 2 * u[:, 1] - 1
    return radius * np.sqrt(1 - height * height), radius * height


def _in_ball(u: Array) -> Array:
    (ring, level), angle = _circle(u), 2 * np.pi * u[:, 2]
    return np.column_stack([ring * np.cos(angle), ring * np.sin(angle), level])
