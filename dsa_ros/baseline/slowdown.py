"""The least change to a velocity that leaves room to stop, so that the rule will let it pass."""

from collections.abc import Sequence

import numpy as np

from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.safety.geometry import Wall, dot, nearest_on_segment
from dsa_ros.simplex import qp

Bound = tuple[complex, float]  # a unit vector n and a speed s, for n·u ≤ s
IDENTITY = np.eye(2)


def speed_bounds(view: View, spacing: Spacing, walls: Sequence[Wall], top: float) -> list[Bound]:
    """n·u ≤ gap / stopping time, towards each thing that is near. Standing still meets them all."""
    here = view.pose.position
    discs = [(o.reach_center, o.reach_radius + o.radius + spacing.noise) for o in view.neighbours]
    discs += [(nearest_on_segment(wall.a, wall.b, here), wall.radius) for wall in walls]
    bounds = []
    for center, radius in discs:
        distance = abs(center - here)
        speed = (distance - radius - spacing.least - spacing.cushion / 4) / spacing.stopping_time
        if speed < top and distance:
            bounds.append(((center - here) / distance, max(speed, 0.0)))
    return bounds


def least_change(velocity: complex, bounds: Sequence[Bound], solver: str) -> complex | None:
    """min ‖u − velocity‖² subject to the bounds; None if the solver fails."""
    if all(dot(normal, velocity) <= speed for normal, speed in bounds):
        return velocity
    rows = np.array([(normal.real, normal.imag) for normal, _ in bounds])
    speeds = np.array([speed for _, speed in bounds])
    found = qp.solve(IDENTITY, np.array([-velocity.real, -velocity.imag]), rows, speeds, solver)
    return None if found is None else complex(*found)


def forward_limit(heading: complex, bounds: Sequence[Bound], speed: float) -> float:
    """A rover that has yet to finish its turn must meet the bounds along its heading too."""
    for normal, most in bounds:
        if dot(normal, heading) * speed > most:
            speed = most / dot(normal, heading)
    return speed
