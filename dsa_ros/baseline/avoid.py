"""The baseline of policy `certified`: pick a target, steer round others, leave room to stop."""

import cmath
import math
from collections.abc import Sequence

from dsa_ros.baseline.course import Course
from dsa_ros.baseline.dodge import dodge
from dsa_ros.baseline.headway import Headway
from dsa_ros.baseline.interface import Advice, Request
from dsa_ros.baseline.lanes import Lanes
from dsa_ros.baseline.navigator import Navigator
from dsa_ros.baseline.slowdown import forward_limit, least_change, speed_bounds
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.baseline.swirl import swirl
from dsa_ros.controllers.interface import Proposal, Velocity, View
from dsa_ros.controllers.steering import Steering
from dsa_ros.controllers.waypoint import approach_speed, towards
from dsa_ros.safety.geometry import Wall, clip
from dsa_ros.scenario.model import RobotSpec, Scenario

REBOUND_RANGE = 1.1  # passing distances
CRAWL = 0.03  # of the wanted speed; the direction of anything slower is only noise
RESTEER = 0.125  # s for which a chosen velocity stands; slowing down is decided on every tick
NEW_WISH = 0.2  # relative change of the preferred velocity that calls for a new choice at once
RETHINK = 1.0  # s between choices of a refuge


class Avoid:
    def __init__(self, scenario: Scenario, robot: RobotSpec, walls: Sequence[Wall]) -> None:
        self._robot, self._solver, self._walls = robot, scenario.solver, walls
        self._spacing = Spacing(robot, scenario.period)
        self._steering = Steering(robot.limits, scenario.period)
        self._navigator = Navigator(walls, self._spacing, scenario.sensing_radius)
        self._lanes = Lanes(robot, self._spacing)
        self._headway = Headway(robot.limits)
        self._course = Course()
        self._clearing = Headway(robot.limits)
        self._preferred, self._steered, self._steered_until = 0j, (0j, False), -math.inf
        self._refuge, self._refuge_time = 0j, -math.inf

    def advise(self, request: Request) -> Advice:
        view, intent = request
        if self._robot.controller == "external" and self._robot.limits.wheels is not None:
            advice = self._steer(view, self._course.intent(view, intent), self._robot.look_ahead)
            return advice._replace(detour=advice.detour or self._course.off)
        if self._lanes.in_the_way(view, intent):
            return self._make_way(view)
        if view.goal is not None:
            return self._go_on(view, view.goal, abs(intent))
        if self._robot.rebound and (away := self._away(view)):
            return self._drive(view, intent + self._robot.rebound * away)
        return self._steer(view, intent, self._robot.look_ahead)

    def _go_on(self, view: View, goal: complex, speed: float) -> Advice:
        """Along the route, as fast as the advanced controller wanted to go."""
        here, navigator = view.pose.position, self._navigator
        corner = navigator.steer(view, goal)
        remaining = navigator.remaining(here)
        speed = min(speed, approach_speed(remaining, self._robot.limits))
        preferred = towards(corner - here, speed)
        if self._headway.stuck(view, goal, remaining):
            lane = navigator.point_along(here, self._headway.lane_length)
            rank = self._lanes.own_rank(view)
            return self._drive(view, preferred)._replace(detour=True, lane=lane, rank=rank)
        horizon = min(self._robot.look_ahead, remaining / speed) if speed else 0.0
        advice = self._steer(view, preferred, horizon)
        return advice._replace(detour=True) if len(navigator.route) > 1 else advice

    def _make_way(self, view: View) -> Advice:
        here = view.pose.position
        if all(lane.distance(here) > 0 for lane in self._lanes.binding(view)):
            return Advice(view.time, Velocity(0j))
        if view.time - self._refuge_time > RETHINK:
            self._refuge, self._refuge_time = self._lanes.refuge(view, self._walls), view.time
        offset = self._refuge - here
        advice = self._drive(view, towards(offset, approach_speed(abs(offset), self._robot.limits)))
        if self._clearing.standing(view):
            return advice._replace(lane=self._refuge, rank=self._lanes.borrowed_rank(view))
        return advice

    def _away(self, view: View) -> complex:
        """From the neighbours that are nearly too near; at most a unit vector."""
        here, spacing = view.pose.position, self._spacing
        pushes = [
            towards(here - other.position, 1.0)
            for other in view.neighbours
            if abs(other.reach_center - here) < REBOUND_RANGE * spacing.passing(other)
        ]
        return clip(sum(pushes), 1.0)

    def _steer(self, view: View, preferred: complex, horizon: float) -> Advice:
        if not (preferred and horizon):
            return self._drive(view, preferred)
        if view.time >= self._steered_until or abs(preferred / self._preferred - 1) > NEW_WISH:
            angle = swirl(view, preferred, self._robot.look_ahead, self._lanes.rank, self._spacing)
            rank = 0 if angle else self._lanes.rank  # nobody gives way on a roundabout
            turned, walls = preferred * cmath.rect(1.0, angle), self._near_walls(view)
            self._steered = dodge(view, turned, horizon, rank, self._spacing, walls), bool(angle)
            self._preferred, self._steered_until = preferred, view.time + RESTEER
        velocity, circling = self._steered
        return self._drive(view, velocity, detour=circling)

    def _drive(self, view: View, velocity: complex, detour: bool = False) -> Advice:
        limits = self._robot.limits
        bounds = speed_bounds(view, self._spacing, self._near_walls(view), limits.max_speed)
        slowed = least_change(velocity, bounds, self._solver)
        if slowed is None:
            return Advice(view.time, None, feasible=False)
        if abs(slowed) < CRAWL * abs(velocity):
            slowed = 0j
        proposal: Proposal = Velocity(slowed)
        if limits.wheels is not None:
            twist = self._steering.twist(slowed, view.pose, self._course.backwards)
            proposal = twist._replace(speed=forward_limit(view.pose.heading, bounds, twist.speed))
        return Advice(view.time, proposal, detour=detour)

    def _near_walls(self, view: View) -> list[Wall]:
        near = self._spacing.wall + 2 * self._spacing.stopping_time * self._robot.limits.max_speed
        return [wall for wall in self._walls if wall.distance(view.pose.position) < near]
