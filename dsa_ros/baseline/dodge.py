"""Choosing a velocity among moving neighbours: sampled velocity obstacles, keeping to the right."""

from collections.abc import Sequence

import numpy as np

from dsa_ros.baseline.route import Lengths, Obstacles, Points
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.safety.geometry import Wall, clip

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
    view: View,
    preferred: complex,
    horizon: float,
    rank: int,
    spacing: Spacing,
    walls: Sequence[Wall],
) -> complex:
    """The candidate that best trades headway against the time until it meets something."""
    candidates = preferred * FAN
    cost = FAN_COST + P["smooth"] / abs(preferred) * np.abs(candidates - view.pose.velocity)
    if view.neighbours:
        cost += P["coll"] * _urgency(view, candidates, horizon, rank, spacing)
    if walls:
        here, obstacles = view.pose.position, Obstacles(walls)
        obstacles.radius += spacing.least
        obstacles.radius += np.minimum(obstacles.clearance(np.array([here]))[0], 0.0)
        ahead = here + candidates * min(horizon, 2 * spacing.stopping_time)
        cost += 2.0 * ~obstacles.visible(here, ahead)
    return complex(candidates[cost.argmin()])


def _urgency(
    view: View, candidates: Points, horizon: float, rank: int, spacing: Spacing
) -> Lengths:
    """The first t with ‖offset − closing·t‖ = passing distance, over all neighbours."""
    here, speed = view.pose.position, abs(candidates[0])
    rows = []
    for other in view.neighbours:
        offset = other.reach_center - here
        passing, velocity, ahead = spacing.passing(other), other.velocity, horizon
        if other.parked:
            pass
        elif other.rank < rank:
            velocity += P["intent"] * (clip(other.lane - other.position, speed) - velocity)
            passing += P["wide"] * other.reach_radius
            ahead = min(horizon, P["lh"], max(abs(other.lane - other.position) / speed, P["dh"]))
        else:
            ahead = min(horizon, P["dh"])
        room = max(abs(offset) ** 2 - passing**2, 0.0)
        rows.append((offset.conjugate(), velocity, room, 1 / (ahead + P["soft"])))
    table = np.array(rows)
    closing = candidates - table[:, 1:2]
    room = table[:, 2:3].real
    towards = (closing * table[:, :1]).real
    discriminant = towards**2 - (closing.real**2 + closing.imag**2) * room
    meets = (towards > 0) & (discriminant > 0)
    times = room / (np.abs(towards) + np.sqrt(np.abs(discriminant)) + 1e-12)
    urgency = meets * (1 / (times + P["soft"]) - table[:, 3:].real)
    return np.asarray(np.maximum(urgency.max(axis=0), 0.0))
