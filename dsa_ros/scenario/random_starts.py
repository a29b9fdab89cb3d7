"""Starts drawn from a seed, the same under every policy."""

import math
import random

from dsa_ros.scenario import keys
from dsa_ros.scenario.boundaries import Boundary
from dsa_ros.scenario.entry import Entry
from dsa_ros.scenario.layout import pair_room, swept_radius, wall_room
from dsa_ros.scenario.model import RobotSpec
from dsa_ros.scenario.plane import Discs
from dsa_ros.scenario.robots import natural_yaw, place

_ATTEMPTS = 2000  # for each random start


def random_starts(
    entry: Entry, kind: RobotSpec, walls: list[Boundary], seed: int
) -> list[RobotSpec]:
    """Uniform starts and velocities, each drawn again until every policy has room to recover it."""
    given = entry.mapping(keys.RANDOM_STARTS, required=("count", "box"))
    count, box = given["count"].integer(1, keys.MAX_ROBOTS), keys.points(given["box"])
    if len(box) != 2:
        raise given["box"].error("expected two opposite corners, such as [[-10, -10], [10, 10]]")
    limits = kind.limits
    speed = given["speed"].number(0, limits.max_speed) if "speed" in given else 0.0
    fastest = min(math.sqrt(2) * speed, limits.max_speed)
    room = 0.2 * limits.radius + 2 * fastest * limits.command_timeout
    sweep = swept_radius(place(kind, "", 0j, 0.0, fastest)) + room
    uniform = random.Random(seed).uniform
    robots: list[RobotSpec] = []
    discs = Discs()
    for index in range(count):
        for _ in range(_ATTEMPTS):
            start = complex(uniform(box[0].real, box[1].real), uniform(box[0].imag, box[1].imag))
            velocity = complex(uniform(-speed, speed), uniform(-speed, speed))
            robot = place(kind, f"r{index}", start, natural_yaw(limits, velocity), velocity)
            near = [robots[other] for other in discs.meeting(start, sweep)]
            if abs(velocity) <= limits.max_speed and _has_room(robot, near, walls, room):
                break
        else:
            raise entry.error(f"only {index} of {count} robots found room; enlarge the box")
        robots.append(robot)
        discs.add(index, start, sweep)
    return robots


def _has_room(robot: RobotSpec, near: list[RobotSpec], walls: list[Boundary], room: float) -> bool:
    return all(
        all(pair_room(robot, other, policy) >= room for other in near)
        and all(wall_room(robot, wall, policy, room) >= room for wall in walls)
        for policy in ("certified", "paper")
    )
