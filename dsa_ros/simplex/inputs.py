"""The set U of inputs that a plant accepts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]


class InputSet(Protocol):
    """A closed, bounded, convex set."""

    @property
    def size(self) -> int:
        """The number of inputs."""

    def lowest(self, gain: Sequence[float]) -> float:
        """The minimum of gain·u over the set."""

    def nearest(self, point: Vector) -> Vector:
        """The member of the set that is nearest to `point`."""


@dataclass(frozen=True, slots=True)
class Ball:
    """‖u‖ ≤ radius."""

    radius: float
    size: int = 2

    def __post_init__(self) -> None:
        if not 0 < self.radius < math.inf:
            raise ValueError(f"a ball's radius must be positive and finite, not {self.radius}")

    def lowest(self, gain: Sequence[float]) -> float:
        return -self.radius * math.hypot(*gain)

    def nearest(self, point: Vector) -> Vector:
        return point * (self.radius / max(math.hypot(*point), self.radius))


@dataclass(frozen=True, slots=True)
class Box:
    """lower ≤ u ≤ upper, input by input."""

    lower: tuple[float, ...]
    upper: tuple[float, ...]

    def __post_init__(self) -> None:
        bounds = zip(self.lower, self.upper, strict=True)
        if not all(-math.inf < low < high < math.inf for low, high in bounds):
            raise ValueError(f"a box needs finite lower < upper, not {self.lower}, {self.upper}")

    @property
    def size(self) -> int:
        return len(self.lower)

    def lowest(self, gain: Sequence[float]) -> float:
        terms = zip(gain, self.lower, self.upper, strict=True)
        return sum(g * (low if g > 0 else high) for g, low, high in terms)

    def nearest(self, point: Vector) -> Vector:
        return np.minimum(np.maximum(point, self.lower), self.upper)
