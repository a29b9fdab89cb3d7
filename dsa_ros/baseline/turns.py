"""Taking turns, for robots that stand so close on a slow link that their reaches hold them all.

A parked robot's reach is no larger than the robot. So one that cannot move parks for a random
while, which frees its neighbours.
"""

import math
import random

from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.scenario.model import RobotSpec

STALL = 2.0  # s on one spot, on top of the time that news takes
LONG_REACH = 0.5  # s at top speed; parking would gain little on a shorter one


class Turns:
    def __init__(self, robot: RobotSpec, period: float) -> None:
        self._robot, self._spacing = robot, Spacing(robot, period)
        self._dice = random.Random(robot.name)
        self._spot, self._since, self._until = robot.start, math.inf, -math.inf

    def resting(self, view: View) -> bool:
        """Whether to be parked now. Ask on the ticks on which the baseline is wanted."""
        now, here, limits = view.time, view.pose.position, self._robot.limits
        if now < self._until:
            return True
        crowding = [
            other.reach_radius / limits.max_speed
            for other in view.neighbours
            if abs(other.reach_center - here) < self._spacing.passing(other)
        ]
        news = max(crowding, default=0.0)
        moved = abs(here - self._spot) > limits.radius / 4
        if moved or news < LONG_REACH or self._robot.controller == "external":
            self._spot, self._since = here, math.inf
        elif self._since == math.inf:
            self._since = now + STALL * self._dice.random()
        elif now - self._since > STALL + news:
            self._since, self._until = math.inf, now + (STALL + news) * self._dice.uniform(0.5, 2)
        return now < self._until
