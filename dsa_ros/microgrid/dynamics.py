"""The droop-controlled inverter: the true sin/cos model, and its cubic Taylor expansion."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dsa_ros.errors import InputError
from dsa_ros.microgrid.model import Droop, Microgrid
from dsa_ros.microgrid.network import Grid
from dsa_ros.microgrid.polynomial import Polynomial
from dsa_ros.simplex import Matrix, Plant, Vector

_MOST_SUBSTEPS = 1000


def rates(droop: Droop, state: Any, active: Any, reactive: Any) -> list[Any]:
    """θ' = ω,  τ ω' = −ω + λp (P_set − P),  τ v' = −v + λq (Q_set − Q).

    `active` and `reactive` are the brackets. It works on numbers, arrays and polynomials.
    """
    _, frequency, voltage = state
    return [
        frequency,
        (droop.active * active - frequency) * (1 / droop.time_constant),
        (droop.reactive * reactive - voltage) * (1 / droop.time_constant),
    ]


class Inverter(Plant):
    """One node. Its neighbours act on it only through the power that it measures."""

    def __init__(self, microgrid: Microgrid) -> None:
        self.inputs = microgrid.inputs
        self.surplus = 0j  # the nominal set-points minus the measured power
        self._droop = microgrid.droop
        self._actuation = np.array(rates(self._droop, np.zeros((3, 2)), *np.eye(2)))

    def drift(self, state: Vector) -> Vector:
        return np.array(rates(self._droop, state, self.surplus.real, self.surplus.imag))

    def actuation(self, state: Vector) -> Matrix:
        return self._actuation


class TrueModel:
    """All nodes together. States have shape (nodes, 3)."""

    def __init__(self, microgrid: Microgrid) -> None:
        self._grid, self._droop = grid, droop = microgrid.grid, microgrid.droop
        self._nominal = grid.power(grid.voltage)
        self._magnitude, self._angle = np.abs(grid.voltage), np.angle(grid.voltage)
        # Runge-Kutta steps stay well below the fastest swing and the fastest decay.
        stiffness = float((np.abs(grid.admittance) @ self._magnitude**2).max())
        swing = math.sqrt(droop.active * stiffness / droop.time_constant)
        decay = (1 + droop.reactive * stiffness) / droop.time_constant
        self._substeps = math.ceil(microgrid.period * max(swing, decay) / 0.1)
        if self._substeps > _MOST_SUBSTEPS:
            raise InputError(
                f"{microgrid.path}: the network moves in {1 / max(swing, decay):.2g} s, far too "
                "fast for its period; check the impedances and the droop, or shorten the period"
            )
        self._step = microgrid.period / self._substeps

    def surplus(self, states: Matrix) -> Any:
        """(P0 − P) + j(Q0 − Q) of each node."""
        voltage = (self._magnitude + states[:, 2]) * np.exp(1j * (self._angle + states[:, 0]))
        return self._nominal - self._grid.power(voltage)

    def rates(self, states: Matrix, offsets: Matrix) -> Matrix:
        """`offsets`, of shape (nodes, 2), are the inputs plus the disturbances."""
        surplus = self.surplus(states)
        active, reactive = surplus.real + offsets[:, 0], surplus.imag + offsets[:, 1]
        return np.array(rates(self._droop, states.T, active, reactive)).T

    def advance(self, states: Matrix, offsets: Matrix) -> list[Matrix]:
        """The states after each of the classical Runge-Kutta steps that make one period."""
        steps = []
        for _ in range(self._substeps):
            a = self.rates(states, offsets)
            b = self.rates(states + self._step / 2 * a, offsets)
            c = self.rates(states + self._step / 2 * b, offsets)
            d = self.rates(states + self._step * c, offsets)
            states = states + self._step / 6 * (a + 2 * (b + c) + d)
            steps.append(states)
        return steps


def taylor_rates(
    grid: Grid, droop: Droop, node: int, states: Mapping[int, Sequence[Polynomial]]
) -> list[Polynomial]:
    """A node's rates with no input, to third order. Nodes not in `states` are at equilibrium."""
    at_rest = [Polynomial()] * 3
    angle, _, voltage = states[node]
    nominal = grid.power(grid.voltage)[node]
    active, reactive = Polynomial.of(nominal.real), Polynomial.of(nominal.imag)
    for other in (node, *grid.neighbours(node)):
        other_angle, _, other_voltage = states.get(other, at_rest)
        here, there = grid.voltage[node], grid.voltage[other]
        flow = complex(here * (grid.admittance[node, other] * there).conjugate())
        size = (voltage * float(1 / abs(here)) + 1) * (other_voltage * float(1 / abs(there)) + 1)
        turn = angle - other_angle
        cos, sin = 1 - turn * turn * (1 / 2), turn - turn * turn * turn * (1 / 6)
        active -= size * (flow.real * cos - flow.imag * sin)
        reactive -= size * (flow.imag * cos + flow.real * sin)
    return rates(droop, states[node], active.truncated(3), reactive.truncated(3))
