"""Following a route round whatever does not move, and planning it again now and then."""

import math
from collections.abc import Sequence
from itertools import pairwise

from dsa_ros.baseline.route import shortest_route
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.safety.geometry import Wall, clip, segment_distance

REPLAN = 1.0  # s
WORTH_A_DETOUR = 2.0  # round parked robots, against the length of the way through them


class Navigator:
    def __init__(self, walls: Sequence[Wall], spacing: Spacing, sensing_radius: float) -> None:
        self._spacing, self._sensing_radius = spacing, sensing_radius
        self._walls = [wall._replace(radius=wall.radius + spacing.wall) for wall in walls]
        self._parked: dict[str, Wall] = {}  # remembered, so that the route holds beyond sight
        self._planned = -math.inf
        self.route: list[complex] = []  # the corners still ahead, ending with the goal

    def steer(self, view: View, goal: complex) -> complex:
        """The point to head for."""
        here = view.pose.position
        if not self.route or self.route[-1] != goal or view.time - self._planned >= REPLAN:
            self._remember_parked(view)
            self.route, self._planned = self._plan(here, goal), view.time
        while len(self.route) > 1 and abs(self.route[0] - here) < self._spacing.least / 2:
            del self.route[0]
        return self.route[0]

    def remaining(self, here: complex) -> float:
        return _length(here, self.route)

    def point_along(self, here: complex, distance: float) -> complex:
        for corner in self.route:
            if abs(corner - here) >= distance:
                return here + clip(corner - here, distance)
            here, distance = corner, distance - abs(corner - here)
        return here

    def _remember_parked(self, view: View) -> None:
        here = view.pose.position
        self._parked = {
            name: disc
            for name, disc in self._parked.items()
            if self._sensing_radius <= abs(disc.a - here) < 3 * self._sensing_radius
        }
        for other in view.neighbours:
            self._parked.pop(other.name, None)
            if other.parked:
                at = other.reach_center
                self._parked[other.name] = Wall(other.name, at, at, self._spacing.passing(other))

    def _plan(self, here: complex, goal: complex) -> list[complex]:
        through = _route(here, goal, self._walls) or [goal]
        if not self._parked:
            return through
        around = _route(here, goal, [*self._walls, *self._parked.values()])
        longest = WORTH_A_DETOUR * _length(here, through) + 2 * math.pi * self._spacing.wall
        return around if around and _length(here, around) < longest else through


def _route(here: complex, goal: complex, walls: Sequence[Wall]) -> list[complex] | None:
    if all(segment_distance(here, goal, wall.a, wall.b) >= wall.radius for wall in walls):
        return [goal]
    return shortest_route(here, goal, walls)


def _length(here: complex, route: Sequence[complex]) -> float:
    return sum(abs(b - a) for a, b in pairwise([here, *route]))
