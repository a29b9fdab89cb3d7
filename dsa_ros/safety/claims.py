"""Claims: all the ground that a robot's centre can cover before it is at rest.

The robot may obey any of `commands`, in any order, for `window` seconds from the moment of `pose`,
and then it brakes. Lemmas 1 and 2 of docs/safety.md derive the two shapes.
"""

import cmath
import math
from collections.abc import Sequence

from dsa_ros.safety.command import Command
from dsa_ros.safety.geometry import Hull
from dsa_ros.safety.limits import Limits, Wheels
from dsa_ros.safety.pose import Pose

ARC_STEP = math.pi / 6  # rad of arc for each edge of the polygon round a sector


def claim(
    limits: Limits, pose: Pose, pose_error: float, commands: Sequence[Command], window: float
) -> Hull:
    if limits.wheels is None:
        points = _point_mass(limits, pose, commands, window)
    else:
        points = _rover(limits, limits.wheels, pose, commands, window)
    return Hull(points, pose_error + limits.tracking_error)


def longest_claim(limits: Limits, window: float) -> float:
    """How far from the robot a claim can extend, errors aside, whatever the commands."""
    if limits.wheels is None:
        coast, push = _point_mass_gains(limits, limits.max_speed, window)
        return coast * limits.max_speed + push * limits.max_accel
    spin = limits.wheels.max_turn_rate * limits.wheels.wheel_separation
    travel = limits.max_speed * _rover_gain(limits, limits.max_speed, spin, window)
    return travel / math.cos(ARC_STEP / 2)


def _point_mass(
    limits: Limits, pose: Pose, commands: Sequence[Command], window: float
) -> list[complex]:
    """p + [0, 1]·(W + B)·v + (W²/2 + W·B)·conv{0, a₁, a₂, …}"""
    accels = {0j, *[command.accel for command in commands]}
    speed = abs(pose.velocity)
    fastest = min(speed + window * max(map(abs, accels)), max(speed, limits.max_speed))
    coast, push = _point_mass_gains(limits, fastest, window)
    ends = (pose.position, pose.position + coast * pose.velocity)
    return [end + push * accel for end in ends for accel in accels]


def _point_mass_gains(limits: Limits, fastest: float, window: float) -> tuple[float, float]:
    braking = fastest / (2 * limits.max_accel)  # B: braking distance per unit of speed
    return window + braking, window * (window / 2 + braking)


def _rover(
    limits: Limits, wheels: Wheels, pose: Pose, commands: Sequence[Command], window: float
) -> list[complex]:
    """A sector ahead of the axle and one behind it, over every heading that the rover can take."""
    # The TurtleBot3 reports an absurd turn rate for one sample whenever its yaw wraps.
    measured_turn = min(max(pose.turn, -wheels.max_turn_rate), wheels.max_turn_rate)
    speeds = [0.0, pose.speed, *[command.speed for command in commands]]
    turns = [0.0, measured_turn, *[command.turn for command in commands]]
    spin = max(map(abs, turns)) * wheels.wheel_separation  # m/s between the two wheels
    fastest = max(map(abs, speeds))
    turning = window + (fastest + spin / 2) / limits.max_accel
    right, left = pose.yaw + min(turns) * turning, pose.yaw + max(turns) * turning
    arc = _unit_arc(right, min(left - right, math.tau))
    gain = _rover_gain(limits, fastest, spin, window)
    travels = [gain * speed for speed in (max(speeds), min(speeds)) if speed]
    return [
        pose.position,
        *[pose.position + travel * corner for travel in travels for corner in arc],
    ]


def _rover_gain(limits: Limits, fastest: float, spin: float, window: float) -> float:
    """W + (|v| + |ω|·b) / 2a. A turning rover brakes slowly: each wheel has its own limit."""
    return window + (fastest + spin) / (2 * limits.max_accel)


def _unit_arc(start: float, span: float) -> list[complex]:
    """Corners whose chords stay outside the unit circle, from angle `start` to `start + span`."""
    edges = max(math.ceil(span / ARC_STEP), 1)
    step = span / edges
    radius = 1 / math.cos(step / 2)
    return [cmath.rect(radius, start + corner * step) for corner in range(edges + 1)]
