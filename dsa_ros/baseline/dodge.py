"""Choosing a velocity among moving neighbours: sampled velocity obstacles, keeping to the right."""

from collections.abc import Sequence

import numpy as np

from dsa_ros.baseline.route import Lengths, Obstacles, Points
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.safety.geometry import Wall

from dsa_ros.baseline.dodge_p import P

_TURNS = np.radians([4, 9, 15, 22, 30, 40, 52, 66, 82, 100, 125, 155])
_BEARINGS = np.exp(1j * np.concatenate([[0.0], -_TURNS, _TURNS]))
# Candidate velocities, as multiples of the preferred one.
FAN = np.concatenate([_BEARINGS, 0.7 * _BEARINGS[::2], 0.35 * _BEARINGS[1::2], [0.0]])
FAN_COST = (
    (1 - FAN.real)
    + P["slow"] * (1 - np.abs(FAN))
    + P["left"] * np.maximum(FAN.imag, 0)
    + P["ang"] * np.abs(FAN - 1)
)


def dodge(
    view: View, preferred: complex, horizon: float, spacing: Spacing, walls: Sequence[Wall]
) -> complex:
    """The candidate that best trades headway against the time until it meets something."""
    candidates = preferred * FAN
    cost = FAN_COST + P["smooth"] / abs(preferred) * np.abs(candidates - view.pose.velocity)
    if view.neighbours:
        meeting = np.minimum(_time_to_meet(view, candidates, spacing), horizon)
        cost += P["coll"] * (1 / (meeting + P["soft"]) - 1 / (horizon + P["soft"]))
    if walls:
        here, obstacles = view.pose.position, Obstacles(walls)
        obstacles.radius += spacing.least
        obstacles.radius += np.minimum(obstacles.clearance(np.array([here]))[0], 0.0)
        cost += 2.0 * ~obstacles.visible(
            here, here + candidates * min(horizon, 2 * spacing.stopping_time)
        )
    return complex(candidates[cost.argmin()])


def _time_to_meet(view: View, candidates: Points, spacing: Spacing) -> Lengths:
    """The first t with ‖offset − closing·t‖ = passing distance, over all neighbours."""
    here = view.pose.position
    rows = []
    for other in view.neighbours:
        offset = other.reach_center - here + P["lag"] * (other.position - other.reach_center)
        room = max(abs(offset) ** 2 - spacing.passing(other) ** 2, 0.0)
        velocity = other.velocity
        rows.append(
            (
                offset.conjugate(),
                velocity + P["share"] * (not other.parked) * (view.pose.velocity - velocity),
                room,
            )
        )
    table = np.array(rows)
    closing = candidates - table[:, 1:2]
    room = table[:, 2:].real
    towards = (closing * table[:, :1]).real
    discriminant = towards**2 - (closing.real**2 + closing.imag**2) * room
    meets = (towards > 0) & (discriminant > 0)
    times = np.where(
        meets, room / (np.abs(towards) + np.sqrt(np.abs(discriminant)) + 1e-12), np.inf
    )
    return np.asarray(times.min(axis=0))
