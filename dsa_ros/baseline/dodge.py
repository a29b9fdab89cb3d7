"""For a robot with no goal to plan for: choosing a velocity by sampling velocity obstacles."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsa_ros.baseline.floor import Floor
from dsa_ros.baseline.route import Lengths
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.safety.geometry import dot

_TURNS = np.radians([4, 9, 15, 22, 30, 40, 52, 66, 82, 100, 125, 155])
_BEARINGS = np.exp(1j * np.concatenate([[0.0], -_TURNS, _TURNS]))
# The candidates, as multiples of the preferred velocity.
FAN = np.concatenate([_BEARINGS, 0.7 * _BEARINGS[::2], 0.35 * _BEARINGS[1::2], [0.0]])
_FAN_TERMS = np.array([np.ones(len(FAN)), FAN.real, FAN.imag, np.abs(FAN) ** 2])
# Headway lost, and a little more for slowing down and for going left.
FAN_COST = (1 - FAN.real) + 0.2 * (1 - np.abs(FAN)) + 0.1 * np.maximum(FAN.imag, 0)
STEADINESS = 0.2  # cost of a change of velocity as large as the preferred one
CAUTION = 2.0  # s; cost per unit of urgency
SOFTENING = 0.3  # s; keeps the urgency finite on contact
GLANCE = 2.0  # s that it looks ahead for a robot that moves, and so may turn


class Threat(NamedTuple):
    """A neighbour that some candidate may meet, in a frame where the preferred velocity is 1."""

    offset: complex
    velocity: complex
    room: float  # ‖offset‖² − passing distance², or 0
    horizon: float  # s


def dodge(preferred: complex, velocity: complex, danger: Lengths) -> complex:
    """The candidate that best trades headway and steadiness against its danger."""
    cost = FAN_COST + STEADINESS * np.abs(FAN - velocity / preferred) + CAUTION * danger
    return preferred * complex(FAN[cost.argmin()])


def dangers(
    view: View,
    preferred: complex,
    horizon: float,
    spacing: Spacing,
    floor: Floor | None,
) -> Lengths:
    """For each candidate, how soon it would meet something; 0 if not. The first is `preferred`.

    `floor` is None if no wall is near.
    """
    threats = _threats(view, preferred, horizon, spacing)
    danger = _urgency(threats) if threats else np.zeros(len(FAN))
    if floor is not None:
        here = view.pose.position
        ahead = here + preferred * FAN * min(horizon, 2 * spacing.stopping_time)
        danger += ~floor.clear(here, ahead)
    return danger


def _threats(view: View, preferred: complex, horizon: float, spacing: Spacing) -> list[Threat]:
    here, speed, threats = view.pose.position, abs(preferred), []
    for other in view.neighbours:
        passing, velocity = spacing.passing(other), other.velocity
        ahead = horizon if other.parked else min(horizon, GLANCE)
        offset = other.reach_center - here
        distance = abs(offset)
        if distance - passing < (speed + abs(velocity)) * ahead:
            room = (distance**2 - passing**2) / speed**2 if distance > passing else 0.0
            threats.append(Threat(offset / preferred, velocity / preferred, room, ahead))
    return threats


def _urgency(threats: Sequence[Threat]) -> Lengths:
    """For each candidate c, the most over the threats of 1/t, less its value at the horizon.

    t is when ‖offset − (c − velocity)·t‖ first equals the passing distance, so it is the smaller
    root of A·t² − 2B·t + room. Both B and A·room are linear in 1, Re c, Im c and ‖c‖².
    """
    weights: list[float] = []
    for offset, velocity, room, horizon in threats:
        twice = -2 * room * velocity
        weights += (-dot(offset, velocity), offset.real, offset.imag, 0.0)
        weights += (room * abs(velocity) ** 2, twice.real, twice.imag, room)
        weights += (room + 1e-12, 0.0, 0.0, 0.0, 1 / (horizon + SOFTENING), 0.0, 0.0, 0.0)
    b, a_room, rooms, floors = np.array(weights).reshape(-1, 4, 4).swapaxes(0, 1) @ _FAN_TERMS
    discriminant = b * np.abs(b) - a_room  # negative for one that misses or moves away
    rate = (b + np.sqrt(np.abs(discriminant))) * (discriminant > 0)  # room / t
    urgency: Lengths = np.maximum.reduce(rate / (rooms + SOFTENING * rate) - floors, initial=0.0)
    return urgency
