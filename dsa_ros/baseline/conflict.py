"""Seeing a conflict coming, early enough for the baseline to steer round it."""

from collections.abc import Sequence

from dsa_ros.baseline.lanes import Lanes
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.safety.geometry import Wall, segment_distance
from dsa_ros.safety.rule import Verdict
from dsa_ros.scenario.model import RobotSpec, Scenario

WALL_LOOK_AHEAD = 1.0  # s, without a goal: a planner such as Nav2 goes near walls on purpose


class Lookout:
    def __init__(self, scenario: Scenario, robot: RobotSpec, walls: Sequence[Wall]) -> None:
        self._look_ahead = robot.look_ahead
        self._walls = walls
        self._spacing = Spacing(robot, scenario.period)
        self._lanes = Lanes(robot, self._spacing)

    def conflict(self, view: View, intent: complex) -> Verdict | None:
        """What the robot would run into if it took the velocity `intent` and all kept theirs."""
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
        if view.goal is None:
            horizon = min(horizon, WALL_LOOK_AHEAD)
        return self._wall_ahead(here, intent * horizon)

    def _wall_ahead(self, here: complex, step: complex) -> Verdict | None:
        for wall in self._walls:
            now = wall.distance(here)
            if now < abs(step) + self._spacing.least:
                then = segment_distance(here, here + step, wall.a, wall.b) - wall.radius
                if then < min(self._spacing.least, now):
                    return Verdict("wall ahead", wall.name)
        return None
