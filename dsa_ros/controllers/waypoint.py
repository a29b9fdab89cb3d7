"""The paper's way-point controller: head for the next way-point, and ignore everyone else."""

import math

from dsa_ros.controllers.interface import Controller, Velocity, View
from dsa_ros.safety.limits import Limits


def approach(offset: complex, limits: Limits) -> complex:
    """The velocity towards a point `offset` away that can still stop there at half braking."""
    distance = abs(offset)
    speed = min(limits.max_speed, math.sqrt(limits.max_accel * distance))
    return offset * (speed / distance) if distance else 0j


class Waypoint(Controller):
    def propose(self, view: View) -> Velocity:
        if view.goal is None:
            return Velocity(0j)
        return Velocity(approach(view.goal - view.pose.position, self.robot.limits))
