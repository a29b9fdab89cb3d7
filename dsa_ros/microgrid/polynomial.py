"""Just enough polynomial algebra to state sum-of-squares conditions and to check them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations_with_replacement

Monomial = tuple[int, ...]  # its variables' indices in order, so (0, 0, 2) is x₀²x₂ and () is 1


def monomials(variables: Sequence[int], degree: int) -> list[Monomial]:
    """All those of at most this degree, lowest first."""
    ordered = sorted(variables)
    return [m for d in range(degree + 1) for m in combinations_with_replacement(ordered, d)]


class Polynomial:
    def __init__(self, terms: Iterable[tuple[Monomial, float]] = ()) -> None:
        totals: dict[Monomial, float] = defaultdict(float)
        for monomial, coefficient in terms:
            totals[tuple(sorted(monomial))] += float(coefficient)
        self.terms: Mapping[Monomial, float] = {m: c for m, c in totals.items() if c}

    @staticmethod
    def of(value: "Polynomial | float") -> "Polynomial":
        return value if isinstance(value, Polynomial) else Polynomial([((), value)])

    @property
    def degree(self) -> int:
        return max(map(len, self.terms), default=0)

    @property
    def variables(self) -> set[int]:
        return {index for monomial in self.terms for index in monomial}

    def truncated(self, degree: int) -> "Polynomial":
        return Polynomial((m, c) for m, c in self.terms.items() if len(m) <= degree)

    def derivative(self, index: int) -> "Polynomial":
        return Polynomial(
            (m[:place] + m[place + 1 :], c)
            for m, c in self.terms.items()
            for place in range(len(m))
            if m[place] == index
        )

    def __call__(self, point: Sequence[float]) -> float:
        return sum(c * math.prod(point[index] for index in m) for m, c in self.terms.items())

    def __add__(self, other: "Polynomial | float") -> "Polynomial":
        return Polynomial([*self.terms.items(), *Polynomial.of(other).terms.items()])

    def __mul__(self, other: "Polynomial | float") -> "Polynomial":
        factor = Polynomial.of(other).terms.items()
        return Polynomial((m + n, c * d) for m, c in self.terms.items() for n, d in factor)

    def __sub__(self, other: "Polynomial | float") -> "Polynomial":
        return self + other * -1.0

    def __rsub__(self, other: float) -> "Polynomial":
        return self * -1.0 + other

    __radd__ = __add__
    __rmul__ = __mul__


ONE = Polynomial.of(1.0)
