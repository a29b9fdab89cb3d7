"""The way that a robot would take if nobody else moved."""

import cmath
import math
from collections.abc import Sequence
from operator import methodcaller

import numpy as np

from dsa_ros.baseline.floor import Floor
from dsa_ros.baseline.intent import Other
from dsa_ros.baseline.path import distances, evenly, gaps
from dsa_ros.baseline.roundabout import Roundabout, find_roundabout
from dsa_ros.baseline.route import Points
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.controllers.steering import ABSURD
from dsa_ros.controllers.waypoint import towards
from dsa_ros.safety.geometry import Wall, nearest_on_segment

REPLAN = 1.0  # s
ON_COURSE = 0.05  # rad
NUDGES = 3  # enough for a corner
LONGEST = 20_000  # points of a plan; over a kilometre for a Burger
CARROT = 2.0  # robot radii ahead on a controller's plan


class Guide:
    """The controller's plan, or the straight way. Where that is barred, a route of its own."""

    def __init__(self, floor: Floor, spacing: Spacing) -> None:
        self._floor, self._spacing = floor, spacing
        self._given: Sequence[complex] = ()
        self._plan: Points = np.empty(0, complex)
        self._route: list[complex] = []  # the corners still ahead, ending at or near the goal
        self._routed: tuple[complex | None, float] = (None, -math.inf)  # for which goal, and when
        self._discs: tuple[Wall, ...] = ()
        self.roundabout: Roundabout | None = None
        self.barred_by = ""  # a robot that stands on the controller's way, and will not move
        self.walled_off = False  # there is no way even without robots
        self.cut_off_by = ""  # one that every way leads through

    @property
    def planned(self) -> bool:
        return len(self._given) > 0

    @property
    def winding(self) -> bool:
        """Its own route has a corner left."""
        return len(self._route) > 1

    def follow(self, plan: Sequence[complex]) -> None:
        if plan is not self._given:
            self._given, self._plan = plan, np.empty(0, complex)

    def survey(self, view: View, goal: complex, others: Sequence[Other], sight: float) -> None:
        """Look for robots that bar the way. One that does so counts until the whole way is free."""
        gap = self._spacing.wall + self._spacing.noise
        self._discs = tuple(
            Wall(o.name, complex(o.points[0]), complex(o.points[0]), gap + o.room)
            for o in others
            if o.fixed
        )
        here = view.pose.position
        near = [d for d in self._discs if self.barred_by or abs(d.a - here) < sight]
        self.barred_by = (near and self._in_the_way(self._wanted(here, goal), near)) or ""
        if not self._discs or (self.planned and not self.barred_by):
            self.cut_off_by = ""

    def at_the_barrier(self, here: complex) -> bool:
        """It has come up to the robot that cuts it off."""
        near = 2 * self._spacing.radius
        return any(d.name == self.cut_off_by and d.distance(here) < near for d in self._discs)

    def join_roundabout(
        self, here: complex, goal: complex, others: Sequence[Other], sight: float
    ) -> None:
        """If there is room for one. The robot belongs to it until it arrives."""
        spacing = self._spacing
        if self.roundabout:
            ring = self.roundabout.joined(spacing.least, others)
        elif found := find_roundabout(here, goal, spacing.least, sight, others):
            free = self._floor.clearance(np.array([found.middle]))[0] - spacing.wall
            if free < found.radius or self._floor.obstruction(here, goal):
                return
            ring = found._replace(widest=min(found.widest, free))
        else:
            return
        self.roundabout = None if self.barred_by else ring

    def circling(self, here: complex, goal: complex) -> bool:
        return self.roundabout is not None and len(self.roundabout.corners(here, goal)) > 0

    def path(self, view: View, goal: complex) -> Points:
        """From the robot, or from the nearest point of the plan, to the goal."""
        here = view.pose.position
        if self.roundabout and self.circling(here, goal):
            return np.array([here, *self.roundabout.corners(here, goal), goal])
        if self.planned and not self.barred_by:
            self._route = []
            return self._wanted(here, goal)
        return np.array([here, *self._corners(view, goal)])

    def carrot(self, view: View, goal: complex) -> tuple[complex, float]:
        """The point to head for, and the distance that is left to go."""
        here = view.pose.position
        if (self.barred_by or not self.planned) and not self.circling(here, goal):
            corners = self._corners(view, goal)
            return corners[0], abs(corners[0] - here) + abs(corners[-1] - corners[0])
        path = self.path(view, goal)
        along = distances(path)
        carrot = complex(np.interp(CARROT * self._spacing.radius, along, path))
        return carrot, along[-1] + abs(path[0] - here)

    def _wanted(self, here: complex, goal: complex) -> Points:
        if not self.planned:
            return np.array([here, goal])
        if not len(self._plan):
            corners = np.array([*self._given, goal], complex)
            corners = corners[np.abs(corners) < ABSURD]
            self._plan = np.append(evenly(corners, self._spacing.radius / 2, LONGEST), goal)
        return self._plan[min(np.abs(self._plan - here).argmin(), len(self._plan) - 2) :]

    def _corners(self, view: View, goal: complex) -> list[complex]:
        here, (last_goal, when) = view.pose.position, self._routed
        stale = not 0 <= view.time - when < REPLAN
        if goal != last_goal or not self._route or (stale and not self._cruising(view)):
            self._route = self._floor.route(here, self._within_reach(goal), self._discs)
            self._routed = (goal, view.time)
            self.walled_off = self._walled_off(here, self._route)
            if self._discs:
                self.cut_off_by = self._in_the_way(np.array([here, *self._route]), self._discs)
        while self.winding and abs(self._route[0] - here) < self._spacing.radius / 2:
            del self._route[0]
        return self._route

    def _walled_off(self, here: complex, route: Sequence[complex]) -> bool:
        """With no way, the route is a straight line through a wall."""
        if len(route) > 1 or not self._floor.walls.all:
            return False
        line = evenly(np.array([here, route[0]]), self._spacing.radius, LONGEST)
        return bool(self._floor.clearance(line).min() < self._spacing.radius / 2)

    def _in_the_way(self, path: Points, discs: Sequence[Wall]) -> str:
        """The first of `discs` that the path leads into, further than it begins."""
        nearest = gaps(np.array([disc.a for disc in discs]), path).min(axis=1)
        for disc, gap in zip(discs, nearest, strict=True):
            if gap < min(disc.radius, abs(disc.a - path[0])) - self._spacing.cushion:
                return disc.name
        return ""

    def _cruising(self, view: View) -> bool:
        """Alone, and heading straight for a corner that is still some way off."""
        way, velocity = self._route[0] - view.pose.position, view.pose.velocity
        if view.neighbours or self._discs or not 0 < 2 * REPLAN * abs(velocity) < abs(way):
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
