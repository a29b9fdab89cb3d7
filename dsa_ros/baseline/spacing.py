"""The distances at which a robot gets past others without the rule having to stop it."""

from dsa_ros.controllers.interface import Neighbour
from dsa_ros.safety.claims import longest_claim
from dsa_ros.scenario.model import RobotSpec

CUSHION = 0.25  # of the longest claim, kept free beyond what the rule asks


class Spacing:
    def __init__(self, robot: RobotSpec, period: float) -> None:
        limits = robot.limits
        longest = longest_claim(limits, limits.hold + limits.pose_delay)
        self.least = limits.radius + limits.pose_error + limits.tracking_error  # to a wall, at rest
        self.cushion = min(CUSHION * longest, limits.radius / 4)
        self.wall = self.least + self.cushion
        self.stopping_time = longest / limits.max_speed + period  # claim length per unit of speed

    def passing(self, other: Neighbour) -> float:
        """From the centre of the other's reach."""
        return self.wall + other.radius + other.reach_radius
