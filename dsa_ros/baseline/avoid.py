"""The baseline of policy `certified`: drive as traffic asks, and leave room to stop.

A robot that is flocking or driven by hand has no goal to plan for, and only dodges.
"""

import cmath

from dsa_ros.baseline.beat import BEAT, Beat
from dsa_ros.baseline.course import Course
from dsa_ros.baseline.dodge import dangers, dodge
from dsa_ros.baseline.floor import make_floor
from dsa_ros.baseline.interface import Advice, Request
from dsa_ros.baseline.retreat import Retreat
from dsa_ros.baseline.slowdown import forward_limit, least_change, nearest_walls, speed_bounds
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import Proposal, Velocity, View
from dsa_ros.controllers.steering import Steering
from dsa_ros.controllers.waypoint import towards
from dsa_ros.safety.geometry import Wall, clamp, clip, nearest_on_segment
from dsa_ros.safety.walls import Walls
from dsa_ros.scenario.model import RobotSpec, Scenario

REBOUND_RANGE = 1.1  # passing distances
CRAWL = 0.03  # of the wanted speed; the direction of anything slower is only noise
VEER = 0.15  # rad away from a wall, for each cushion by which it is nearer than two
STILL = 1e-6  # m/s


class Avoid:
    def __init__(self, scenario: Scenario, robot: RobotSpec, walls: Walls) -> None:
        self._robot, self._solver = robot, scenario.solver
        self._spacing = Spacing(robot, scenario.period)
        self._steering = Steering(robot.limits, scenario.period)
        self._floor = make_floor(walls, scenario.map, self._spacing)
        self._retreat = Retreat(robot.limits, self._spacing, self._steering)
        self._course = Course()
        self._by_hand = robot.controller == "external" and robot.limits.wheels is not None
        self._beat = Beat(scenario.period)
        self._dodge = 0j  # until the next beat
        self._veer = 1 + 0j
        self._near_walls: list[Wall] = []

    def advise(self, request: Request) -> Advice:
        view, intent = request
        planned = view.goal is not None
        by_hand = self._by_hand and not planned
        if by_hand:
            intent = self._course.intent(view, intent)
        if self._beat.struck(view.time, intent):
            self._spacing.allow_for(view.pose_error)
            self._near_walls = self._walls_near(view.pose.position)
            self._dodge = intent if planned else self._steer(view, intent)
            self._veer = self._off_the_walls(view.pose.position, intent) if planned else 1
        backwards = by_hand and self._course.backwards
        advice = self._drive(
            view, intent * self._veer if planned else self._dodge, intent, backwards
        )
        return advice._replace(detour=True) if by_hand and self._course.off else advice

    def _off_the_walls(self, here: complex, velocity: complex) -> complex:
        """The turn, as a unit vector, that keeps it from scraping along a margin."""
        spacing, angle = self._spacing, 0.0
        for wall in self._near_walls if velocity else ():
            nearness = (spacing.wall - wall.distance(here)) / spacing.cushion + 1
            away = towards(here - nearest_on_segment(wall.a, wall.b, here), 1.0)
            angle += clamp(nearness, 0.0, 2.0) * (away * abs(velocity) / velocity).imag
        return cmath.rect(1.0, VEER * clamp(angle, -2.0, 2.0))

    def _away(self, view: View) -> complex:
        """From the neighbours that are nearly too near; at most a unit vector."""
        here, spacing = view.pose.position, self._spacing
        pushes = [
            towards(here - other.position, 1.0)
            for other in view.neighbours
            if abs(other.reach_center - here) < REBOUND_RANGE * spacing.passing(other)
        ]
        return clip(sum(pushes), 1.0)

    def _steer(self, view: View, intent: complex) -> complex:
        robot = self._robot
        if robot.rebound and not self._by_hand and (away := self._away(view)):
            return intent + robot.rebound * away
        if abs(intent) < STILL or not robot.look_ahead:
            return intent
        floor = self._floor if self._near_walls else None
        danger = dangers(view, intent, robot.look_ahead, self._spacing, floor)
        # Dodging favours the present velocity, and so would never quite regain a course.
        free = self._by_hand and not danger[0]
        return intent if free else dodge(intent, view.pose.velocity, danger)

    def _drive(self, view: View, velocity: complex, intent: complex, backwards: bool) -> Advice:
        """As near to `velocity` as leaves room to stop."""
        walls = self._near_walls
        bounds = speed_bounds(view, self._spacing, walls)
        gears = self._gears(intent, backwards)
        if gears and (out := self._retreat.proposal(view, velocity, gears, walls, bounds)):
            return Advice(view.time, out, True, True)
        slowed = least_change(velocity, bounds, self._solver)
        if slowed is None:
            return Advice(view.time, None, False)
        if abs(slowed) < CRAWL * abs(velocity):
            slowed = 0j
        proposal: Proposal
        if self._robot.limits.wheels is None:
            proposal = Velocity(slowed)
        else:
            proposal = self._steering.twist(slowed, view.pose, backwards)
            if bounds:
                proposal = forward_limit(proposal, view.pose.heading, bounds)
        return Advice(view.time, proposal)

    def _gears(self, intent: complex, backwards: bool) -> tuple[int, ...]:
        """A rover that is driven by hand moves only when told to, and in the gear it was told."""
        if self._robot.controller == "external":
            return (-1 if backwards else 1,) if intent else ()
        wheels = self._robot.limits.wheels
        return (1, -1) if wheels and wheels.reverses else (1,)

    def _walls_near(self, here: complex) -> list[Wall]:
        ahead = 2 * self._spacing.stopping_time + BEAT
        near = self._spacing.wall + ahead * self._robot.limits.max_speed
        return nearest_walls(self._floor.walls.near(here, near), here)
