"""Right of way, for jams that steering cannot clear: doorways, and robots parked in the way.

A robot that gets nowhere asks for a lane ahead of it. Robots that it outranks leave the lane and
wait beside it. One that cannot leave asks for a lane in turn, with the rank that it is obeying.
"""

import cmath
import math
import zlib
from collections.abc import Sequence
from itertools import pairwise

from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import Neighbour, View
from dsa_ros.safety.geometry import Wall, segment_distance
from dsa_ros.scenario.model import RobotSpec

from dsa_ros.baseline.dodge import P

PATIENCE = P["pat"]  # s without headway before a robot asks for a lane
LONGEST_REQUEST = 30.0  # s; then it starts afresh
LANE_LENGTH = 10.0  # robot radii
BEARINGS = [cmath.rect(1.0, math.tau * step / 16) for step in range(16)]


def rank(robot: RobotSpec) -> int:
    """The longest mission has right of way, since it decides when the fleet is done."""
    length = sum(abs(b - a) for a, b in pairwise((robot.start, *robot.waypoints)))
    shortness = 4000 - min(round(2 * length / robot.limits.max_speed), 3999)
    return (shortness << 19) + (zlib.crc32(robot.name.encode()) >> 13)  # the name breaks ties


class Lanes:
    """The lanes that a robot has to respect."""

    def __init__(self, robot: RobotSpec, spacing: Spacing) -> None:
        self._robot, self._spacing = robot, spacing
        self.rank = rank(robot)

    def in_the_way(self, view: View, intent: complex) -> list[Wall]:
        """The lanes that the robot is in, or is about to enter."""
        here = view.pose.position
        ahead = here + intent * 2 * self._spacing.stopping_time
        return [lane for lane in self.binding(view) if min(map(lane.distance, (here, ahead))) < 0]

    def binding(self, view: View) -> list[Wall]:
        return [
            Wall(other.name, other.position, other.lane, self._width(other))
            for other in view.neighbours
            if other.asking and self._outranked(view, other)
        ]

    def refuge(self, view: View, walls: Sequence[Wall]) -> complex:
        """The nearest place clear of all lanes that the robot can drive straight to.

        If there is none, as in a corridor, the place that is furthest from those who are asking.
        """
        here, lanes, spacing = view.pose.position, self.binding(view), self._spacing
        step = min(lane.radius for lane in lanes) / 3
        solid = [
            *[wall._replace(radius=wall.radius + spacing.wall) for wall in walls],
            *[Wall("", o.position, o.position, spacing.passing(o)) for o in view.neighbours],
        ]

        def cost(place: complex) -> tuple[bool, float]:
            inside = any(lane.distance(place) < spacing.cushion for lane in lanes)
            furthest = -min(abs(place - lane.a) for lane in lanes)
            return inside, furthest if inside else abs(place - here) + 0.2 * furthest

        places = [here + ring * step * bearing for ring in range(1, 7) for bearing in BEARINGS]
        places.sort(key=cost)
        for obstacles in (solid, solid[: len(walls)]):  # robots that box it in will have to move
            for place in places:
                if all(_clear(here, place, obstacle) for obstacle in obstacles):
                    return place
        return here

    def _width(self, other: Neighbour) -> float:
        return self._spacing.passing(other) + self._spacing.cushion

    def _outranked(self, view: View, other: Neighbour) -> bool:
        """A robot under someone's hand, or with nowhere to return to, never moves by itself."""
        if self._robot.controller == "external" or (view.goal is None and not view.finished):
            return False
        return view.finished or other.rank < self.rank


def _clear(start: complex, end: complex, obstacle: Wall) -> bool:
    """The way is outside the obstacle, or leads out of it."""
    least = segment_distance(start, end, obstacle.a, obstacle.b) - obstacle.radius
    return least >= min(obstacle.distance(start), 0.0) - 1e-9


class Headway:
    """Notices that a robot is getting no nearer to where it is going."""

    def __init__(self, radius: float) -> None:
        self.lane_length = LANE_LENGTH * radius
        self._step = radius / 2
        self._target: complex | None = None
        self._best = math.inf
        self._since = self._last = -math.inf
        self._asked_at: float | None = None  # the distance that was left when it began to ask

    def stuck(self, now: float, target: complex, remaining: float) -> bool:
        """True from when it has made no headway for a while, until it is a lane's length on."""
        interrupted = now - self._last > PATIENCE or now - self._since > LONGEST_REQUEST
        if target != self._target or interrupted:
            self._target, self._best, self._asked_at = target, math.inf, None
        self._last = now
        if remaining < self._best - self._step:
            self._best, self._since = remaining, now
        if self._asked_at is None:
            if now - self._since > PATIENCE:
                self._asked_at = remaining
        elif remaining < self._asked_at - self.lane_length:
            self._asked_at = None
        return self._asked_at is not None
