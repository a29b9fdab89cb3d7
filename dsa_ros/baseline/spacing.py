"""The distances at which a robot gets past others without the rule having to stop it."""

from dsa_ros.controllers.interface import Neighbour
from dsa_ros.safety.claims import longest_claim
from dsa_ros.scenario.model import RobotSpec

from dsa_ros.baseline.dodge_p import P

CUSHION = P["cush"]  # of the longest claim, kept free beyond what the rule asks


class Spacing:
    def __init__(self, robot: RobotSpec, period: float) -> None:
        limits = robot.limits
        longest = longest_claim(limits, limits.hold + limits.pose_delay)
        self.least = limits.radius + limits.pose_error + limits.tracking_error  # to a wall, at rest
        self.cushion = min(CUSHION * longest, limits.radius / 4)
        self.wall = self.least + self.cushion
        # A claim's length per unit of speed, going straight.
        braking = limits.max_speed / (2 * limits.max_accel)
        self.stopping_time = limits.pose_delay + limits.hold + braking + P["st"] * period

    def passing(self, other: Neighbour) -> float:
        """From the centre of the other's reach."""
        return self.wall + other.radius + other.reach_radius
