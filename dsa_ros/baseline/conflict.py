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
LONG_LOOK = 1.0  # s between looks all the way to the goal


class Lookout:
    def __init__(self, scenario: Scenario, robot: RobotSpec, walls: Walls) -> None:
        self._look_ahead = robot.look_ahead
        self._spacing = Spacing(robot, scenario.period)
        self._floor = make_floor(walls, scenario.map, self._spacing)
        self._lanes = Lanes(robot, self._spacing)
        self._long_look: tuple[complex, float] | None = None  # the goal and count of the last one
        self._seen: Verdict | None = None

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
        self._spacing.allow_for(view.pose_error)
        here, goal = view.pose.position, view.goal
        if goal is None:
            return self._wall(here, here + intent * min(self._look_ahead, WALL_LOOK_AHEAD))
        if not self._look_ahead or abs(cmath.phase((goal - here) / intent)) > BEELINE:
            return self._wall(here, here + clip(intent * self._look_ahead, abs(goal - here)))
        if (goal, view.time // LONG_LOOK) != self._long_look:
            self._long_look, self._seen = (goal, view.time // LONG_LOOK), self._wall(here, goal)
        return self._seen

    def _wall(self, start: complex, end: complex) -> Verdict | None:
        name = self._floor.obstruction(start, end)
        return Verdict("wall ahead", name) if name else None
