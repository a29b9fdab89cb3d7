"""Right of way, for jams that steering cannot clear: doorways, and robots parked in the way.

A robot that gets nowhere asks for a lane ahead of it. Robots that it outranks leave the lane and
wait beside it. One that cannot leave asks for a lane in turn, with the rank that it is obeying.
"""

import cmath
import math
import zlib
from itertools import pairwise

import numpy as np

from dsa_ros.baseline.floor import Floor
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import Neighbour, View
from dsa_ros.safety.geometry import Wall, segment_distance
from dsa_ros.scenario.model import RobotSpec

LONGEST_MISSION, NAME_BITS = 4000, 19  # so that a rank fits 31 bits
HOMECOMING = 1 << 31  # added to the rank of a robot that is only returning to its place
RINGS = 6  # of places to try as a refuge, a third of a lane's half-width apart
BEARINGS = [cmath.rect(1.0, math.tau * step / 16) for step in range(16)]


def rank(robot: RobotSpec) -> int:
    """The longest mission has right of way, since it decides when the fleet is done.

    The high bits fall with the mission's time in half seconds. The low ones break ties by name.
    """
    length = sum(abs(b - a) for a, b in pairwise((robot.start, *robot.waypoints)))
    halves = min(round(2 * length / robot.limits.max_speed), LONGEST_MISSION - 1)
    return ((LONGEST_MISSION - halves) << NAME_BITS) + zlib.crc32(robot.name.encode()) % (
        1 << NAME_BITS
    )


def last_rank_with(share: float, rank: int) -> int:
    """The last rank whose mission takes at least `share` of the time of one with `rank`."""
    halves = math.ceil(share * (LONGEST_MISSION - (rank >> NAME_BITS)))
    return ((LONGEST_MISSION - halves + 1) << NAME_BITS) - 1


class Lanes:
    """The lanes that a robot has to respect."""

    def __init__(self, robot: RobotSpec, spacing: Spacing) -> None:
        self._robot, self._spacing = robot, spacing
        self.rank = rank(robot)
        self.idle = False  # it cannot get to its goal, so it makes way for anyone

    def own_rank(self, view: View) -> int:
        return self.rank + HOMECOMING * view.finished

    def borrowed_rank(self, view: View) -> int:
        """For a robot that is making way: next after the one that it is making way for."""
        return 1 + min(other.rank for other in view.neighbours if other.asking)

    def in_the_way(self, view: View, intent: complex) -> list[Wall]:
        """The lanes that the robot is in, or is about to enter."""
        lanes, here = self.binding(view), view.pose.position
        if not lanes:
            return lanes
        ahead = here + intent * 2 * self._spacing.stopping_time
        return [lane for lane in lanes if min(map(lane.distance, (here, ahead))) < 0]

    def binding(self, view: View) -> list[Wall]:
        return [
            Wall(other.name, other.position, other.lane, self._width(view, other))
            for other in view.neighbours
            if other.asking and self._outranked(view, other)
        ]

    def refuge(self, view: View, floor: Floor) -> complex:
        """The nearest place clear of all lanes that the robot can drive straight to.

        If there is none, as in a corridor, the place that is furthest from those who are asking.
        """
        here, lanes, spacing = view.pose.position, self.binding(view), self._spacing
        step = min(lane.radius for lane in lanes) / 3
        robots = [Wall("", o.position, o.position, spacing.passing(o)) for o in view.neighbours]
        dead = [disc for disc, other in zip(robots, view.neighbours, strict=True) if other.dead]

        def cost(place: complex) -> tuple[bool, float]:
            inside = any(lane.distance(place) < spacing.cushion for lane in lanes)
            furthest = -min(abs(place - lane.a) for lane in lanes)
            return inside, furthest if inside else abs(place - here) + 0.2 * furthest

        rings = here + step * np.outer(range(1, RINGS + 1), BEARINGS).ravel()
        places: list[complex] = sorted(rings[floor.clear(here, rings)].tolist(), key=cost)
        for obstacles in (robots, dead):  # robots that box it in will have to move
            for place in places:
                if all(_clear(here, place, obstacle) for obstacle in obstacles):
                    return place
        return here

    def _width(self, view: View, other: Neighbour) -> float:
        """The room that `other` needs to pass this robot: less if this one is parked."""
        spacing = self._spacing
        if view.goal is None and abs(view.pose.velocity) < 0.01 * self._robot.limits.max_speed:
            return spacing.passing(other._replace(reach_radius=spacing.pad)) + spacing.cushion / 2
        return spacing.passing(other) + spacing.cushion

    def _outranked(self, view: View, other: Neighbour) -> bool:
        """A robot under someone's hand, or with nowhere to return to, never moves by itself."""
        if self._robot.controller == "external" or (view.goal is None and not view.finished):
            return False
        return view.goal is None or self.idle or other.rank < self.own_rank(view)


def _clear(start: complex, end: complex, obstacle: Wall) -> bool:
    """The way is outside the obstacle, or leads out of it."""
    least = segment_distance(start, end, obstacle.a, obstacle.b) - obstacle.radius
    return least >= min(obstacle.distance(start), 0.0) - 1e-9
