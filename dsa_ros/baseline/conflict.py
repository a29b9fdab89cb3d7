"""Seeing walls coming, and robots too if the controller does not say where it is going."""

import cmath

from dsa_ros.baseline.floor import Floor
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.safety.geometry import clip
from dsa_ros.safety.rule import Verdict

WALL_LOOK_AHEAD = 1.0  # s, without a goal: a planner such as Nav2 goes near walls on purpose
BEELINE = 1e-3  # rad between the intent and the goal, of a controller that knows of no walls
LONG_LOOK = 1.0  # s between looks all the way to the goal


class Lookout:
    def __init__(self, look_ahead: float, floor: Floor, spacing: Spacing) -> None:
        self._look_ahead, self._floor, self._spacing = look_ahead, floor, spacing
        self._long_look: tuple[complex, float] | None = None  # the goal and count of the last one
        self._seen: Verdict | None = None

    def conflict(self, view: View, intent: complex) -> Verdict | None:
        """Whom the robot would run into if it took the velocity `intent` and all kept theirs."""
        here, horizon = view.pose.position, self._look_ahead
        if not intent:
            return None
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
