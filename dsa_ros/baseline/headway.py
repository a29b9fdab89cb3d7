"""Noticing that a robot is getting no nearer to where it is going."""

import math

from dsa_ros.controllers.interface import View
from dsa_ros.safety.limits import Limits

PATIENCE = 6.0  # s without headway
STANDSTILL = 2.0  # s on one spot
LONGEST_REQUEST = 30.0  # s without headway, after which it starts afresh
LANE_LENGTH = 10.0  # robot radii


class Headway:
    def __init__(self, limits: Limits) -> None:
        self.lane_length = LANE_LENGTH * limits.radius
        self._step = limits.radius / 2
        self._goal: complex | None = None
        self._asked = -math.inf  # when `stuck` was last called
        self._best, self._best_time = math.inf, 0.0
        self._spot, self._spot_time = 0j, 0.0
        self._stuck_at: float | None = None  # the distance that was left when it got stuck

    def stuck(self, view: View, goal: complex, remaining: float) -> bool:
        """True from when it has made no headway for a while, until it is a lane's length on."""
        now, here = view.time, view.pose.position
        lapsed = now - self._asked > 2 * PATIENCE or now - self._best_time > LONGEST_REQUEST
        if goal != self._goal or lapsed:
            self._goal, self._best, self._spot_time, self._stuck_at = goal, math.inf, now, None
        self._asked = now
        if remaining < self._best - self._step:
            self._best, self._best_time = remaining, now
        if abs(here - self._spot) > self._step:
            self._spot, self._spot_time = here, now
        if self._stuck_at is None:
            if now - self._best_time > PATIENCE or now - self._spot_time > STANDSTILL:
                self._stuck_at = remaining
        elif remaining < self._stuck_at - self.lane_length:
            self._stuck_at = None
        return self._stuck_at is not None
