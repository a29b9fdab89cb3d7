"""Plants, control barrier functions, and their Lie derivatives."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from dsa_ros.simplex.inputs import InputSet, Matrix, Vector


class LieDerivative(NamedTuple):
    """One barrier at one state, as one agent sees it: ḣ = drift + gain·u + the neighbour's part."""

    value: float  # h
    drift: float  # L_f h
    gain: Sequence[float]  # the columns of L_g h for this agent's input
    worst_neighbor: float = 0.0  # the lowest that the neighbour's input can make its part
    share: float = 1.0  # of the constraint that this agent must meet: all, or half for a pair


class Plant(ABC):
    """A control-affine plant, ẋ = f(x) + g(x) u with u in `inputs`."""

    inputs: InputSet

    @abstractmethod
    def drift(self, state: Vector) -> Vector:
        """f(x), of shape (states,)."""

    @abstractmethod
    def actuation(self, state: Vector) -> Matrix:
        """g(x), of shape (states, inputs)."""


class UnaryBarrier(ABC):
    """A function h(x) that is not negative exactly where one agent is recoverable."""

    @abstractmethod
    def value(self, state: Vector) -> float:
        """h(x)."""

    @abstractmethod
    def gradient(self, state: Vector) -> Vector:
        """∂h/∂x."""

    def lie_derivative(self, plant: Plant, state: Vector) -> LieDerivative:
        """ḣ = ∇h·f + ∇h·g u."""
        gradient = self.gradient(state)
        return LieDerivative(
            value=self.value(state),
            drift=float(gradient @ plant.drift(state)),
            gain=(gradient @ plant.actuation(state)).tolist(),
        )


class PairwiseBarrier(ABC):
    """A function h(x_i, x_j) that is not negative exactly where a pair is recoverable.

    Both agents must compute the same number, h(x_i, x_j) = h(x_j, x_i), or their two halves of the
    constraint do not add up to the whole.
    """

    @abstractmethod
    def value(self, state: Vector, other: Vector) -> float:
        """h(x_i, x_j)."""

    @abstractmethod
    def gradient(self, state: Vector, other: Vector) -> Vector:
        """∂h/∂x_i. By symmetry, ∂h/∂x_j is `gradient(other, state)`."""

    def lie_derivative(self, plant: Plant, state: Vector, other: Vector) -> LieDerivative:
        """ḣ = ∇_i h·(f(x_i) + g(x_i) u_i) + ∇_j h·(f(x_j) + g(x_j) u_j)."""
        mine, theirs = self.gradient(state, other), self.gradient(other, state)
        return LieDerivative(
            value=self.value(state, other),
            drift=float(mine @ plant.drift(state) + theirs @ plant.drift(other)),
            gain=(mine @ plant.actuation(state)).tolist(),
            worst_neighbor=plant.inputs.lowest((theirs @ plant.actuation(other)).tolist()),
            share=0.5,
        )
