"""The distances at which a robot gets past others without the rule having to stop it."""

from dsa_ros.controllers.interface import Neighbour
from dsa_ros.safety.claims import longest_claim
from dsa_ros.scenario.model import RobotSpec

CUSHION = 0.2  # of the longest claim, kept free beyond what the rule asks


class Spacing:
    def __init__(self, robot: RobotSpec, period: float) -> None:
        limits = robot.limits
        window = limits.pose_delay + limits.hold
        self.least = limits.radius + limits.pose_error + limits.tracking_error  # to a wall, at rest
        self.noise = limits.pose_noise
        self.cushion = min(CUSHION * longest_claim(limits, window), limits.radius / 7)
        self.wall = self.least + self.cushion
        # s; the length of a straight claim per unit of speed, with a period in hand
        self.stopping_time = window + limits.max_speed / (2 * limits.max_accel) + period
        self.halt = self.least + self.cushion / 4  # from a thing that it has driven straight at
        self.slowing = self.halt + self.noise + self.stopping_time * limits.max_speed  # begins here

    def passing(self, other: Neighbour) -> float:
        """From the centre of the other's reach."""
        return self.wall + self.noise + other.radius + other.reach_radius
