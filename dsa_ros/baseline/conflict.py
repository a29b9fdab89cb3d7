"""Seeing a conflict coming, early enough for the baseline to steer round it."""

import cmath

from dsa_ros.baseline.floor import make_floor
from dsa_ros.baseline.lanes import Lanes
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.safety.geometry import clip
from dsa_ros.safety.rule import Verdict
from dsa_ros.safety.walls import Walls
from dsa_ros.scenario.model import RobotSpec, Scenario

WALL_LOOK_AHEAD = 1.0  # s, without a goal: a planner such as Nav2 goes near walls on purpose
BEELINE = 1e-3  # rad between the intent and the goal, of a controller that knows of no walls


class Lookout:
    def __init__(self, scenario: Scenario, robot: RobotSpec, walls: Walls) -> None:
        self._look_ahead = robot.look_ahead
        self._spacing = Spacing(robot, scenario.period)
        self._floor = make_floor(walls, scenario.map, self._spacing)
        self._lanes = Lanes(robot, self._spacing)

    def conflict(self, view: View, intent: complex) -> Verdict | None:
        """Whom the robot would run into if it took the velocity `intent` and all kept theirs."""
        here, horizon = view.pose.position, self._look_ahead
        if lanes := self._lanes.in_the_way(view, intent):
            return Verdict("making way", lanes[0].name)
        if not intent:
            return None
        if view.goal is not None:
            horizon = min(horizon, abs(view.goal - here) / abs(intent))
        for other in view.neighbours:
            offset, closing = other.reach_center - here, intent - other.velocity
            if (offset / intent).real <= 0 or not closing:
                continue
            when = min((offset / closing).real, horizon)  # they will be nearest
            if when >= 0 and abs(offset - closing * when) < self._spacing.passing(other):
                return Verdict("conflict ahead", other.name)
        return None

    def wall_ahead(self, view: View, intent: complex) -> Verdict | None:
        """It is better to turn off for a door at once than to drive up to the wall first."""
        if not intent:
            return None
        here, step = view.pose.position, intent * self._look_ahead
        if view.goal is None:
            step = intent * min(self._look_ahead, WALL_LOOK_AHEAD)
        elif self._look_ahead and abs(cmath.phase((view.goal - here) / intent)) < BEELINE:
            step = view.goal - here
        else:
            step = clip(step, abs(view.goal - here))
        name = self._floor.obstruction(here, here + step)
        return Verdict("wall ahead", name) if name else None
