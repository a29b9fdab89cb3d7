"""Noticing that a robot is getting no nearer to where it is going."""

import math

from dsa_ros.controllers.interface import View
from dsa_ros.safety.limits import Limits

PATIENCE = 10.0  # s without headway
STANDSTILL = 3.0  # s on one spot
LONGEST_REQUEST = 30.0  # s without headway, after which it starts afresh
LANE_LENGTH = 10.0  # robot radii


class Headway:
    def __init__(self, limits: Limits) -> None:
        self.lane_length = LANE_LENGTH * limits.radius
        self._step = limits.radius / 2
        self._goal: complex | None = None
        self._asked = -math.inf  # when it was last called
        self._best, self._best_time = math.inf, 0.0
        self._spot, self._spot_time = 0j, 0.0
        self._stuck_at: float | None = None  # the distance that was left when it got stuck

    def standing(self, view: View) -> bool:
        """It has been on one spot for a while."""
        now, here = view.time, view.pose.position
        if abs(here - self._spot) > self._step or now - self._asked > PATIENCE:
            self._spot, self._spot_time = here, now
        self._asked = now
        return now - self._spot_time > STANDSTILL

    def stuck(self, view: View, goal: complex, remaining: float) -> bool:
        """True from when it has made no headway for a while, until it is a lane's length on."""
        now = view.time
        lapsed = now - self._asked > PATIENCE or now - self._best_time > LONGEST_REQUEST
        if goal != self._goal or lapsed:
            self._goal, self._best, self._stuck_at = goal, math.inf, None
        if remaining < self._best - self._step:
            self._best, self._best_time = remaining, now
        standing = self.standing(view)
        if self._stuck_at is None:
            if now - self._best_time > PATIENCE or standing:
                self._stuck_at = remaining
        elif remaining < self._stuck_at - self.lane_length:
            self._stuck_at = None
        return self._stuck_at is not None
