"""The command that is checked and then sent, unchanged, to the driver."""

import cmath
import math
from typing import NamedTuple

from dsa_ros.safety.geometry import clip
from dsa_ros.safety.limits import Limits


class Command(NamedTuple):
    """A point mass obeys `accel`. A rover obeys `speed` and `turn`; its `accel` only informs."""

    accel: complex = 0j  # m/s², in the shared frame
    speed: float = 0.0  # m/s, forward
    turn: float = 0.0  # rad/s, anticlockwise
    stop: bool = False  # brake to rest, and stay there

    def finite(self) -> bool:
        return cmath.isfinite(self.accel) and math.isfinite(self.speed) and math.isfinite(self.turn)


STOP = Command(stop=True)


def within_limits(command: Command, limits: Limits) -> Command:
    """The finite `command`, cut to what the robot can do. One within that is unchanged."""
    if command.stop:
        return STOP
    accel = clip(command.accel, limits.max_accel)
    wheels = limits.wheels
    if wheels is None:
        return Command(accel)
    slowest = -limits.max_speed if wheels.reverses else 0.0
    speed = min(max(command.speed, slowest), limits.max_speed)
    turn = min(max(command.turn, -wheels.max_turn_rate), wheels.max_turn_rate)
    outer_wheel = abs(speed) + abs(turn) * wheels.wheel_separation / 2
    scale = wheels.max_wheel_speed / max(outer_wheel, wheels.max_wheel_speed)  # keeps the curvature
    return Command(accel, speed * scale, turn * scale)
