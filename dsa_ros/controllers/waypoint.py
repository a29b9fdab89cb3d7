"""The paper's way-point controller: head for the next way-point, and ignore everyone else."""

import math

from dsa_ros.controllers.interface import Controller, Velocity, View
from dsa_ros.safety.limits import Limits


def approach_speed(distance: float, limits: Limits) -> float:
    """The speed from which half the robot's braking stops it in `distance`."""
    return min(limits.max_speed, math.sqrt(limits.max_accel * distance))


def towards(offset: complex, speed: float) -> complex:
    return offset * (speed / abs(offset)) if offset else 0j


class Waypoint(Controller):
    def propose(self, view: View) -> Velocity:
        offset = 0j if view.goal is None else view.goal - view.pose.position
        return Velocity(towards(offset, approach_speed(abs(offset), self.robot.limits)))
