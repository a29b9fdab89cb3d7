"""A differential drive, and its driver's way with a command."""

import cmath
import math

from dsa_ros.plants.base import Plant
from dsa_ros.safety.command import STOP, Command
from dsa_ros.safety.geometry import clamp, dot
from dsa_ros.safety.limits import Wheels
from dsa_ros.scenario.model import RobotSpec

LONGEST_STEP = 0.03  # s
STICTION = 1e-4  # m/s; a wheel this near its target speed is at it


class Rover(Plant):
    """Half of `lag` is dead time and half a first-order lag. Each wheel has its own limits."""

    def __init__(self, robot: RobotSpec, wheels: Wheels, slip: complex = 0j) -> None:
        super().__init__(robot, slip)
        self.dead_time = self._time_constant = robot.limits.lag / 2
        self._wheels = wheels
        self._keeps_curvature = robot.driver.keeps_curvature
        self._obeyed, self._targets = STOP, (0.0, 0.0)
        self._left = self._right = dot(robot.velocity, cmath.rect(1.0, robot.yaw))

    def wheel_targets(self, command: Command) -> tuple[float, float]:
        """Left and right rim speeds, after the driver has truncated and clipped the command."""
        wheels, top = self._wheels, self.limits.max_speed
        if command.stop or not command.finite():
            return 0.0, 0.0
        speed = self._truncate(clamp(command.speed, -top if wheels.reverses else 0.0, top))
        turn = self._truncate(clamp(command.turn, -wheels.max_turn_rate, wheels.max_turn_rate))
        half = turn * wheels.wheel_separation / 2
        left, right, limit = speed - half, speed + half, wheels.max_wheel_speed
        if self._keeps_curvature:
            scale = limit / max(abs(left), abs(right), limit)
            return left * scale, right * scale
        return clamp(left, -limit, limit), clamp(right, -limit, limit)

    def _truncate(self, value: float) -> float:
        step = self._wheels.resolution
        return math.trunc(value / step * (1 + 1e-12)) * step if step else value

    def _move(self, command: Command, dt: float) -> None:
        if command is not self._obeyed:
            self._obeyed, self._targets = command, self.wheel_targets(command)
        left_target, right_target = self._targets
        if not (left_target or right_target or self._left or self._right):
            return
        separation = self._wheels.wheel_separation
        steps = math.ceil(dt / LONGEST_STEP)
        for _ in range(steps):
            self._left, left = self._roll(self._left, left_target, dt / steps)
            self._right, right = self._roll(self._right, right_target, dt / steps)
            turned = (right - left) / separation
            self.position += self._ground * cmath.rect((left + right) / 2, self.yaw + turned / 2)
            self.yaw += turned
        self.velocity = cmath.rect((self._left + self._right) / 2, self.yaw)
        self.turn = (self._right - self._left) / separation

    def _roll(self, speed: float, target: float, dt: float) -> tuple[float, float]:
        """A wheel's new speed and its travel, solving w' = clamp((target − w) / τ, a) exactly."""
        gap, accel, tau = target - speed, self.limits.max_accel, self._time_constant
        if abs(gap) < STICTION:
            return target, target * dt
        ramp = clamp(abs(gap) / accel - tau, 0.0, dt)
        ramped = speed + math.copysign(accel * ramp, gap)
        rest, gap = dt - ramp, target - ramped
        closed = -math.expm1(-rest / tau) if tau else float(rest > 0)
        travel = (speed + ramped) / 2 * ramp + target * rest - gap * tau * closed
        return ramped + gap * closed, travel
