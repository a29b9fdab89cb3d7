"""What a certificate must prove, as polynomials. Synthesis and the checker both start from here.

A node's barrier is valid if some input achieves ḣ + γh ≥ 0 wherever h ≥ 0, for every disturbance,
and for every state of the neighbours within their own sets. The best input is the corner of the
input box that the signs of L_g h point to, which is the one that the baseline picks. So there is
one condition for each corner.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from dsa_ros.microgrid.barrier import Ellipsoid
from dsa_ros.microgrid.dynamics import Inverter, taylor_rates
from dsa_ros.microgrid.model import Microgrid
from dsa_ros.microgrid.polynomial import ONE, Monomial, Polynomial, monomials
from dsa_ros.simplex import Vector

OWN = (0, 1, 2)  # the node's own variables; each neighbour's angle and voltage follow


@dataclass(frozen=True)
class Condition:
    """`target` ≥ 0 wherever every polynomial in `given` is ≥ 0.

    A proof writes target = Σ g·(zᵀQz) over the `blocks`, with each Gram matrix Q positive
    semidefinite. Each sum of squares uses one clique of variables, so a proof grows in proportion
    to the number of neighbours.
    """

    target: Polynomial
    given: Sequence[Polynomial]
    cliques: Sequence[Sequence[int]] = (OWN,)
    degree: int = 4  # of ḣ: a quadratic barrier along cubic dynamics

    def blocks(self) -> Iterator[tuple[Polynomial, list[Monomial]]]:
        """Each g, which is ONE or a given polynomial, with its vector of monomials z."""
        for clique, factor in product(self.cliques, (ONE, *self.given)):
            if factor.variables <= set(clique):
                yield factor, monomials(clique, (self.degree - factor.degree) // 2)


def scales(microgrid: Microgrid) -> Vector:
    """The polynomials' variables are the states divided by these, so all are of size 1."""
    return np.asarray(np.subtract(microgrid.limits.upper, microgrid.limits.lower) / 2)


def variables(microgrid: Microgrid, indices: Sequence[int] = OWN) -> list[Polynomial]:
    """A state (θ, ω, v) in terms of three of the polynomials' variables."""
    pairs = zip(indices, scales(microgrid), strict=True)
    return [Polynomial([((index,), scale)]) for index, scale in pairs]


def along(microgrid: Microgrid, h: Polynomial, rates: Sequence[Polynomial | float]) -> Polynomial:
    """The derivative of h when the node's own state changes at these rates."""
    terms = zip(OWN, rates, scales(microgrid), strict=True)
    return sum((h.derivative(i) * rate * (1 / scale) for i, rate, scale in terms), Polynomial())


def corner_conditions(
    microgrid: Microgrid, barriers: Sequence[Ellipsoid], node: int, effort: float = 1.0
) -> list[Condition]:
    """A node's four conditions on the cubic model, using the share `effort` of the input bounds."""
    states = {node: variables(microgrid)}
    h = barriers[node].polynomial(states[node])
    sets, cliques = [h], []
    for place, other in enumerate(microgrid.grid.neighbours(node)):
        first, second = 3 + 2 * place, 4 + 2 * place
        angle, _, voltage = variables(microgrid, (first, first, second))
        states[other] = [angle, Polynomial(), voltage]  # its frequency has no effect here
        sets.append(barriers[other].shadow([0, 2]).polynomial([angle, voltage]))
        cliques.append((*OWN, first, second))

    drift = along(microgrid, h, taylor_rates(microgrid.grid, microgrid.droop, node, states))
    actuation = Inverter(microgrid).actuation(np.zeros(3))
    gains = [along(microgrid, h, column.tolist()) for column in actuation.T]
    inputs, disturbances = microgrid.inputs, microgrid.disturbances
    conditions = []
    for signs in product((1.0, -1.0), repeat=2):
        target, sides = drift + microgrid.gamma * h, []
        for i, (gain, sign) in enumerate(zip(gains, signs, strict=True)):
            best = inputs.upper[i] if sign > 0 else inputs.lower[i]
            worst = disturbances.lower[i] if sign > 0 else disturbances.upper[i]
            target += gain * (effort * best + worst)
            sides.append(gain * sign)
        # Products of the premises add nothing to them, but let a proof of low degree exist.
        products = [sides[0] * sides[1], *(side * inside for side in sides for inside in sets)]
        conditions.append(Condition(target, [*sets, *sides, *products], cliques))
    return conditions
