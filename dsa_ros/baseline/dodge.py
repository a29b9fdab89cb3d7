"""Choosing a velocity among moving neighbours, by sampling their velocity obstacles."""

from collections.abc import Sequence

import numpy as np

from dsa_ros.baseline.route import Lengths, Obstacles, Points
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.safety.geometry import Wall, clip

_TURNS = np.radians([4, 9, 15, 22, 30, 40, 52, 66, 82, 100, 125, 155])
_BEARINGS = np.exp(1j * np.concatenate([[0.0], -_TURNS, _TURNS]))
# The candidates, as multiples of the preferred velocity.
FAN = np.concatenate([_BEARINGS, 0.7 * _BEARINGS[::2], 0.35 * _BEARINGS[1::2], [0.0]])
# Headway lost, and a little more for slowing down and for going left.
FAN_COST = (1 - FAN.real) + 0.2 * (1 - np.abs(FAN)) + 0.1 * np.maximum(FAN.imag, 0)
STEADINESS = 0.2  # cost of a change of velocity as large as the preferred one
CAUTION = 2.0  # s; cost per unit of urgency
SOFTENING = 0.3  # s; keeps the urgency finite on contact
GLANCE = 0.7  # s that it looks ahead for a robot that has to give way
BERTH = 0.3  # of the reach of a robot with right of way, left clear on top


def dodge(
    view: View,
    preferred: complex,
    horizon: float,
    rank: int,
    spacing: Spacing,
    walls: Sequence[Wall],
) -> complex:
    """The candidate that best trades headway against how soon it would meet something."""
    candidates = preferred * FAN
    cost = FAN_COST + STEADINESS / abs(preferred) * np.abs(candidates - view.pose.velocity)
    if view.neighbours:
        cost += CAUTION * _urgency(view, candidates, horizon, rank, spacing)
    if walls:
        here, obstacles = view.pose.position, Obstacles(walls)
        obstacles.radius += spacing.least
        obstacles.spare(np.array([here]))
        ahead = here + candidates * min(horizon, 2 * spacing.stopping_time)
        cost += CAUTION * ~obstacles.visible(here, ahead)
    return complex(candidates[cost.argmin()])


def _urgency(
    view: View, candidates: Points, horizon: float, rank: int, spacing: Spacing
) -> Lengths:
    """1/t, less its value at the horizon, for the first t at which a neighbour is too near.

    A neighbour with right of way is taken to go straight for its goal, which is steadier than its
    velocity. That t solves ‖offset − closing·t‖ = passing distance.
    """
    here, speed = view.pose.position, abs(complex(candidates[0]))
    rows = []
    for other in view.neighbours:
        offset, way = other.reach_center - here, other.lane - other.position
        passing, velocity, ahead = spacing.passing(other), other.velocity, horizon
        if not other.parked and other.rank < rank:
            passing, velocity = passing + BERTH * other.reach_radius, clip(way, speed)
            ahead = min(horizon, max(abs(way) / speed, GLANCE))
        elif not other.parked:
            ahead = min(horizon, GLANCE)
        room = max(abs(offset) ** 2 - passing**2, 0.0)
        rows.append((offset.conjugate(), velocity, room, 1 / (ahead + SOFTENING)))
    offsets, velocities, rooms, floors = np.array(rows).T[:, :, None]
    closing = candidates - velocities
    towards = (closing * offsets).real
    discriminant = towards**2 - np.abs(closing) ** 2 * rooms.real
    meets = (towards > 0) & (discriminant > 0)
    times = rooms.real / (np.abs(towards) + np.sqrt(np.abs(discriminant)) + 1e-12)
    urgency = meets * (1 / (times + SOFTENING) - floors.real)
    return np.asarray(urgency.max(axis=0, initial=0.0))
