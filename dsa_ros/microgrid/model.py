"""A validated microgrid scenario.

A node's state is (θ, ω, v) in rad, rad/s and p.u., shifted so that the equilibrium is 0. Its input
(u_p, u_q) adds to its power set-points, and so does its disturbance.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from dsa_ros.microgrid.network import Grid
from dsa_ros.simplex import Box, Matrix


class Droop(NamedTuple):
    active: float  # λp, rad/s per p.u.
    reactive: float  # λq, p.u. per p.u.
    time_constant: float  # τ, s


class Step(NamedTuple):
    """A disturbance that holds from the period nearest to `at` until the next step."""

    at: float  # s
    power: Matrix  # p.u., of shape (nodes, 2): active and reactive


@dataclass(frozen=True, eq=False)
class Microgrid:
    path: Path
    grid: Grid
    droop: Droop
    limits: Box  # of (θ, ω, v). Safety is about v; the other two only confine the barrier.
    inputs: Box
    disturbances: Box
    start: Matrix  # of shape (nodes, 3)
    steps: tuple[Step, ...]
    policy: str
    controller: str
    period: float
    duration: float
    gamma: float  # α(h) = γh
    reverse_steps: int
    solver: str

    @property
    def voltage_limits(self) -> tuple[float, float]:
        return self.limits.lower[2], self.limits.upper[2]
