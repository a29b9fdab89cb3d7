"""An inverter's barrier: a quadratic with a linear term and cross terms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsa_ros.microgrid.polynomial import ONE, Polynomial
from dsa_ros.simplex import Box, Matrix, UnaryBarrier, Vector


@dataclass(frozen=True, eq=False)
class Ellipsoid(UnaryBarrier):
    """h(x) = 1 − (x − c)ᵀ M (x − c), with M symmetric and positive definite."""

    center: Vector
    shape: Matrix

    def value(self, state: Vector) -> float:
        offset = state - self.center
        return 1 - float(offset @ self.shape @ offset)

    def gradient(self, state: Vector) -> Vector:
        return -2 * (self.shape @ (state - self.center))

    def polynomial(self, state: Sequence[Polynomial]) -> Polynomial:
        offset = [x - float(c) for x, c in zip(state, self.center, strict=True)]
        h = ONE
        for (row, column), entry in np.ndenumerate(self.shape):
            h -= offset[row] * offset[column] * float(entry)
        return h

    def shadow(self, axes: list[int]) -> "Ellipsoid":
        """The projection of the set h ≥ 0 onto some axes."""
        spread = np.linalg.inv(self.shape)[np.ix_(axes, axes)]
        return Ellipsoid(self.center[axes], np.linalg.inv(spread))

    def bounds(self) -> Box:
        """The least box round the set h ≥ 0."""
        reach = np.sqrt(np.diag(np.linalg.inv(self.shape)))
        return Box(tuple(self.center - reach), tuple(self.center + reach))

    def from_ball(self, point: Vector) -> Vector:
        """Map the unit ball onto the set h ≥ 0."""
        return self.center + np.linalg.solve(np.linalg.cholesky(self.shape).T, point)
