"""The baseline of policy `certified`: pick a target, steer round others, leave room to stop."""

import cmath
import math
from typing import NamedTuple

from dsa_ros.baseline.beat import BEAT, Beat
from dsa_ros.baseline.course import Course
from dsa_ros.baseline.dodge import dangers, dodge
from dsa_ros.baseline.floor import make_floor
from dsa_ros.baseline.headway import Headway
from dsa_ros.baseline.interface import Advice, Request
from dsa_ros.baseline.lanes import Lanes
from dsa_ros.baseline.navigator import Navigator
from dsa_ros.baseline.retreat import Retreat
from dsa_ros.baseline.slowdown import forward_limit, least_change, nearest_walls, speed_bounds
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.baseline.swirl import swirl
from dsa_ros.controllers.interface import Proposal, Velocity, View
from dsa_ros.controllers.steering import Steering
from dsa_ros.controllers.waypoint import approach_speed, towards
from dsa_ros.safety.geometry import Wall, clip
from dsa_ros.safety.walls import Walls
from dsa_ros.scenario.model import RobotSpec, Scenario

REBOUND_RANGE = 1.1  # passing distances
CRAWL = 0.03  # of the wanted speed; the direction of anything slower is only noise
STILL = 1e-6  # m/s
RETHINK = 1.0  # s between choices of a refuge


class Plan(NamedTuple):
    """What the baseline is after until the next beat. The last three fields are `Advice`'s."""

    velocity: complex
    detour: bool = False
    lane: complex = 0j
    rank: int = 0


class Avoid:
    def __init__(self, scenario: Scenario, robot: RobotSpec, walls: Walls) -> None:
        self._robot, self._solver = robot, scenario.solver
        self._spacing = Spacing(robot, scenario.period)
        self._steering = Steering(robot.limits, scenario.period)
        self._floor = make_floor(walls, scenario.map, self._spacing)
        self._navigator = Navigator(self._floor, self._spacing, scenario.sensing_radius)
        self._lanes = Lanes(robot, self._spacing)
        self._retreat = Retreat(robot.limits, self._spacing, self._steering)
        self._headway = Headway(robot.limits)
        self._course = Course()
        self._clearing = Headway(robot.limits)
        self._by_hand = robot.controller == "external" and robot.limits.wheels is not None
        self._beat = Beat(scenario.period)
        self._plan = Plan(0j)
        self._near_walls: list[Wall] = []
        self._refuge, self._refuge_time = 0j, -math.inf

    def advise(self, request: Request) -> Advice:
        view, intent = request
        if self._by_hand:
            intent = self._course.intent(view, intent)
        if self._beat.struck(view.time, intent):
            self._spacing.allow_for(view.pose_error)
            self._near_walls = self._walls_near(view.pose.position)
            self._plan = self._choose(view, intent)
        return self._drive(view, self._plan, intent)

    def _choose(self, view: View, intent: complex) -> Plan:
        if self._by_hand:
            return self._steer(view, intent, self._robot.look_ahead, detour=self._course.off)
        if self._lanes.in_the_way(view, intent):
            return self._make_way(view)
        if view.goal is not None:
            return self._go_on(view, view.goal, abs(intent))
        if self._robot.rebound and (away := self._away(view)):
            return Plan(intent + self._robot.rebound * away)
        return self._steer(view, intent, self._robot.look_ahead)

    def _go_on(self, view: View, goal: complex, speed: float) -> Plan:
        """Along the route, as fast as the advanced controller wanted to go."""
        here, navigator = view.pose.position, self._navigator
        corner = navigator.steer(view, goal, self._lanes.own_rank(view))
        remaining = navigator.remaining(here)
        speed = min(speed, approach_speed(remaining, self._robot.limits))
        preferred = towards(corner - here, speed)
        self._lanes.idle = navigator.cut_off
        if self._headway.stuck(view, goal, remaining):
            if navigator.cut_off:  # it waits in sight of the dead robot, to see when that has gone
                return Plan(0j, detour=True)
            lane = navigator.point_along(here, self._headway.lane_length)
            return Plan(preferred, True, lane, self._lanes.own_rank(view))
        horizon = min(self._robot.look_ahead, remaining / speed) if speed else 0.0
        plan = self._steer(view, preferred, horizon, detour=len(navigator.route) > 1)
        if len(navigator.route) == 1:
            return plan
        ahead = max(abs(corner - here), self._headway.lane_length)
        return plan._replace(lane=navigator.point_along(here, ahead))

    def _make_way(self, view: View) -> Plan:
        here = view.pose.position
        if all(lane.distance(here) > 0 for lane in self._lanes.binding(view)):
            return Plan(0j)
        if view.time - self._refuge_time > RETHINK:
            self._refuge, self._refuge_time = self._lanes.refuge(view, self._floor), view.time
        offset = self._refuge - here
        velocity = towards(offset, approach_speed(abs(offset), self._robot.limits))
        if self._clearing.standing(view):
            return Plan(velocity, False, self._refuge, self._lanes.borrowed_rank(view))
        return Plan(velocity)

    def _away(self, view: View) -> complex:
        """From the neighbours that are nearly too near; at most a unit vector."""
        here, spacing = view.pose.position, self._spacing
        pushes = [
            towards(here - other.position, 1.0)
            for other in view.neighbours
            if abs(other.reach_center - here) < REBOUND_RANGE * spacing.passing(other)
        ]
        return clip(sum(pushes), 1.0)

    def _steer(self, view: View, preferred: complex, horizon: float, detour: bool = False) -> Plan:
        if abs(preferred) < STILL or not horizon:
            return Plan(preferred, detour)
        angle = swirl(view, preferred, self._robot.look_ahead, self._lanes.rank, self._spacing)
        rank = 0 if angle else self._lanes.rank
        turned = preferred * cmath.rect(1.0, angle)
        floor = self._floor if self._near_walls else None
        danger = dangers(view, turned, horizon, rank, self._spacing, floor)
        # Dodging favours the present velocity, and so would never quite regain a course.
        free = self._by_hand and not danger[0]
        velocity = turned if free else dodge(turned, view.pose.velocity, danger)
        return Plan(velocity, detour or bool(angle))

    def _drive(self, view: View, plan: Plan, intent: complex) -> Advice:
        """As near to the plan as leaves room to stop."""
        velocity, detour, lane, rank = plan
        walls = self._near_walls
        bounds = speed_bounds(view, self._spacing, walls)
        gears = self._gears(intent)
        if gears and (out := self._retreat.proposal(view, velocity, gears, walls, bounds)):
            return Advice(view.time, out, True, True, lane, rank)
        slowed = least_change(velocity, bounds, self._solver)
        if slowed is None:
            return Advice(view.time, None, False, detour, lane, rank)
        if abs(slowed) < CRAWL * abs(velocity):
            slowed = 0j
        proposal: Proposal
        if self._robot.limits.wheels is None:
            proposal = Velocity(slowed)
        else:
            proposal = self._steering.twist(slowed, view.pose, self._course.backwards)
            if bounds:
                proposal = forward_limit(proposal, view.pose.heading, bounds)
        return Advice(view.time, proposal, True, detour, lane, rank)

    def _gears(self, intent: complex) -> tuple[int, ...]:
        """A rover that is driven by hand moves only when told to, and in the gear it was told."""
        if self._robot.controller == "external":
            return (-1 if self._course.backwards else 1,) if intent else ()
        wheels = self._robot.limits.wheels
        return (1, -1) if wheels and wheels.reverses else (1,)

    def _walls_near(self, here: complex) -> list[Wall]:
        ahead = 2 * self._spacing.stopping_time + BEAT
        near = self._spacing.wall + ahead * self._robot.limits.max_speed
        return nearest_walls(self._floor.walls.near(here, near), here)
