"""The command that is checked and then sent, unchanged, to the driver."""

import cmath
import math
from typing import NamedTuple

from dsa_ros.safety.geometry import clamp
from dsa_ros.safety.limits import Wheels


class Command(NamedTuple):
    """A point mass obeys `accel`. A rover obeys `speed` and `turn`; its `accel` only informs."""

    accel: complex = 0j  # m/s², in the shared frame
    speed: float = 0.0  # m/s, forward
    turn: float = 0.0  # rad/s, anticlockwise
    stop: bool = False  # brake to rest, and stay there

    def finite(self) -> bool:
        return cmath.isfinite(self.accel) and math.isfinite(self.speed) and math.isfinite(self.turn)


STOP = Command(stop=True)


def drivable(speed: float, turn: float, max_speed: float, wheels: Wheels) -> tuple[float, float]:
    """A rover's speed and turn rate, cut to what its wheels can do, so no driver alters them."""
    speed = clamp(speed, -max_speed if wheels.reverses else 0.0, max_speed)
    turn = clamp(turn, -wheels.max_turn_rate, wheels.max_turn_rate)
    outer_wheel = abs(speed) + abs(turn) * wheels.wheel_separation / 2
    if outer_wheel <= wheels.max_wheel_speed:
        return speed, turn
    scale = wheels.max_wheel_speed / outer_wheel  # keeps the curvature
    return speed * scale, turn * scale
