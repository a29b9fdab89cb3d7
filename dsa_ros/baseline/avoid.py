"""The baseline of policy `certified`: pick a target, dodge the neighbours, leave room to stop."""

from collections.abc import Sequence

from dsa_ros.baseline.dodge import dodge, P
from dsa_ros.baseline.swirl import swirl
from dsa_ros.baseline.interface import Advice, Request
from dsa_ros.baseline.lanes import Headway, Lanes
from dsa_ros.baseline.navigator import Navigator
from dsa_ros.baseline.slowdown import forward_limit, least_change, speed_bounds
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import Proposal, Velocity, View
from dsa_ros.controllers.steering import Steering
from dsa_ros.controllers.waypoint import approach
from dsa_ros.safety.geometry import Wall, clip
from dsa_ros.scenario.model import RobotSpec, Scenario


class Avoid:
    def __init__(self, scenario: Scenario, robot: RobotSpec, walls: Sequence[Wall]) -> None:
        self._limits, self._look_ahead = robot.limits, robot.look_ahead
        self._solver, self._walls = scenario.solver, walls
        self._spacing = Spacing(robot, scenario.period)
        self._steering = Steering(robot.limits, scenario.period)
        self._navigator = Navigator(walls, self._spacing, scenario.sensing_radius)
        self._lanes = Lanes(robot, self._spacing)
        self._headway = Headway(robot.limits.radius)
        self._stuck = False
        self._refuge: tuple[float, complex] | None = None  # when it was chosen, and where

    def advise(self, request: Request) -> Advice:
        view, intent = request
        if self._lanes.in_the_way(view, intent):
            return self._make_way(view)
        self._refuge = None
        if view.goal is None:
            return self._drive(view, intent, self._look_ahead)
        return self._go_on(view, view.goal, abs(intent))

    def _go_on(self, view: View, goal: complex, speed: float) -> Advice:
        here, navigator = view.pose.position, self._navigator
        corner = navigator.steer(view, goal, past_robots=self._stuck)
        remaining = navigator.remaining(here)
        self._stuck = self._headway.stuck(view.time, goal, remaining)
        speed = min(speed, abs(approach(remaining, self._limits)))
        preferred = clip((corner - here) * 1e6, speed)
        horizon = min(self._look_ahead, remaining / speed) if speed else 0.0
        advice = self._drive(view, preferred, 0.0 if self._stuck else horizon)
        if self._stuck and not view.finished:
            lane = navigator.point_along(here, self._headway.lane_length)
            return advice._replace(detour=True, lane=lane, rank=self._lanes.rank)
        return advice._replace(detour=advice.detour or len(navigator.route) > 1)

    def _make_way(self, view: View) -> Advice:
        here, lanes = view.pose.position, self._lanes.binding(view)
        if all(lane.distance(here) > 0 for lane in lanes):
            return Advice(view.time, Velocity(0j))
        if self._refuge is None or view.time - self._refuge[0] > 1.0:
            self._refuge = (view.time, self._lanes.refuge(view, self._near_walls(here, 8.0)))
        refuge = self._refuge[1]
        advice = self._drive(view, approach(refuge - here, self._limits), 0.0)
        rank = 1 + min(other.rank for other in view.neighbours if other.asking)
        return advice._replace(lane=refuge, rank=rank)

    def _drive(self, view: View, preferred: complex, horizon: float) -> Advice:
        pose, spacing, top = view.pose, self._spacing, self._limits.max_speed
        walls = self._near_walls(pose.position, 2 * spacing.stopping_time)
        velocity, circling = preferred, False
        if preferred and horizon:
            turned = swirl(view, preferred, horizon, spacing)
            circling = turned != preferred
            velocity = dodge(
                view,
                turned,
                min(horizon, P["ch"]) if circling else horizon,
                self._lanes.rank,
                spacing,
                walls,
            )
        bounds = speed_bounds(view, spacing, walls, top)
        slowed = least_change(velocity, bounds, self._solver)
        if slowed is None:
            return Advice(view.time, None, feasible=False)
        proposal: Proposal = Velocity(slowed)
        if self._limits.wheels is not None:
            twist = self._steering.twist(slowed, pose)
            proposal = twist._replace(speed=forward_limit(pose.heading, bounds, twist.speed))
        return Advice(view.time, proposal, detour=circling)

    def _near_walls(self, here: complex, seconds: float) -> list[Wall]:
        near = self._spacing.wall + seconds * self._limits.max_speed
        return [wall for wall in self._walls if wall.distance(here) < near]
