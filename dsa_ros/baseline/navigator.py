"""Following a route round whatever does not move, and planning it again now and then."""

import cmath
import math
from itertools import pairwise
from operator import methodcaller

from dsa_ros.baseline.floor import Floor, Traffic, length
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.controllers.waypoint import towards
from dsa_ros.safety.geometry import Wall, clip, nearest_on_segment, segment_distance

REPLAN = 1.0  # s
MEMORY = 3.0  # sensing radii, beyond which it forgets a parked robot that is alive
ON_COURSE = 0.05  # rad
NUDGES = 3  # enough for a corner


class Navigator:
    def __init__(self, floor: Floor, spacing: Spacing, sensing_radius: float) -> None:
        self._floor, self._spacing, self._sensing_radius = floor, spacing, sensing_radius
        # Remembered, so that the route holds beyond sight.
        self._dead: dict[str, Wall] = {}
        self._standing: dict[str, Wall] = {}
        self._goal: complex | None = None
        self._planned = -math.inf
        self.route: list[complex] = []  # the corners still ahead, ending at or near the goal
        self.cut_off = False  # every way to the goal leads through a dead robot in sight

    def steer(self, view: View, goal: complex, rank: int) -> complex:
        """The point to head for."""
        here = view.pose.position
        if goal != self._goal or (view.time - self._planned >= REPLAN and not self._cruising(view)):
            self._remember(view)
            parked = tuple(self._dead.values()), tuple(self._standing.values())
            traffic = Traffic(*parked, self._lanes(view, rank))
            self.route = self._floor.route(here, self._within_reach(goal), traffic)
            self._goal, self._planned = goal, view.time
            in_sight = (self._dead[other.name] for other in view.neighbours if other.dead)
            self.cut_off = any(self._leads_into(here, disc) for disc in in_sight)
        while len(self.route) > 1 and abs(self.route[0] - here) < self._spacing.radius / 2:
            del self.route[0]
        return self.route[0]

    def remaining(self, here: complex) -> float:
        return length(here, self.route)

    def point_along(self, here: complex, distance: float) -> complex:
        for corner in self.route:
            if abs(corner - here) >= distance:
                return here + clip(corner - here, distance)
            here, distance = corner, distance - abs(corner - here)
        return here

    def _cruising(self, view: View) -> bool:
        """Alone, and heading straight for a corner that is still some way off."""
        way, velocity = self.route[0] - view.pose.position, view.pose.velocity
        if view.neighbours or not 0 < 2 * REPLAN * abs(velocity) < abs(way):
            return False
        return abs(cmath.phase(way / velocity)) < ON_COURSE

    def _within_reach(self, goal: complex) -> complex:
        """The goal, moved out of the walls' margins. A route into one would scrape along it."""
        for _ in range(NUDGES):
            walls = self._floor.walls.near(goal, self._spacing.least)
            if not walls:
                break
            wall = min(walls, key=methodcaller("distance", goal))
            away = goal - nearest_on_segment(wall.a, wall.b, goal)
            goal += towards(away, self._spacing.wall - wall.distance(goal))
        return goal

    def _remember(self, view: View) -> None:
        """A robot that would be in sight, and is not, has gone."""
        here, sight = view.pose.position, self._sensing_radius
        seen = {other.name for other in view.neighbours}
        self._dead, self._standing = (
            {
                name: disc
                for name, disc in discs.items()
                if name not in seen and sight <= abs(disc.a - here) < furthest
            }
            for discs, furthest in ((self._dead, math.inf), (self._standing, MEMORY * sight))
        )
        for other in view.neighbours:
            if other.parked:
                at, discs = other.reach_center, self._dead if other.dead else self._standing
                discs[other.name] = Wall(other.name, at, at, self._spacing.passing(other))

    def _lanes(self, view: View, rank: int) -> tuple[Wall, ...]:
        return tuple(
            Wall(
                other.name,
                other.position,
                other.position + clip(other.lane - other.position, self._sensing_radius),
                self._spacing.passing(other),
            )
            for other in view.neighbours
            if 0 < other.rank < rank and not other.parked
        )

    def _leads_into(self, here: complex, disc: Wall) -> bool:
        inside = min(disc.radius, abs(disc.a - here)) - self._spacing.cushion
        legs = pairwise([here, *self.route])
        return any(segment_distance(a, b, disc.a, disc.a) < inside for a, b in legs)
