"""The distances at which a robot gets past others without the rule having to stop it."""

from dsa_ros.controllers.interface import Neighbour
from dsa_ros.safety.claims import longest_claim
from dsa_ros.scenario.model import RobotSpec

CUSHION = 0.2  # of the longest claim, kept free beyond what the rule asks
MOST_NOISE = 0.01  # m kept free for the jitter of another robot's pose


class Spacing:
    def __init__(self, robot: RobotSpec, period: float) -> None:
        self._limits = limits = robot.limits
        window = limits.pose_delay + limits.hold
        self.radius = limits.radius
        self.noise = min(2 * limits.pose_error, MOST_NOISE)
        self.cushion = min(CUSHION * longest_claim(limits, window), limits.radius / 7)
        # s; the length of a straight claim per unit of speed, with a period in hand
        self.stopping_time = window + limits.max_speed / (2 * limits.max_accel) + period
        self.allow_for(limits.pose_error)

    def allow_for(self, pose_error: float) -> None:
        """Drift makes the pose error grow, and a fix shrinks it again."""
        limits = self._limits
        error = pose_error if pose_error > limits.pose_error else limits.pose_error
        self.pad = error + limits.tracking_error  # the radius of its claim at rest
        self.least = limits.radius + self.pad  # to a wall, at rest
        self.wall = self.least + self.cushion
        self.halt = self.least + self.cushion / 4  # from a thing that it has driven straight at
        self.slowing = self.halt + self.noise + self.stopping_time * limits.max_speed  # begins here

    def passing(self, other: Neighbour) -> float:
        """From the centre of the other's reach."""
        return self.wall + self.noise + other.radius + other.reach_radius
