"""What a robot takes from its scenario about the fleet: the terms to agree on, and the roster."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import NamedTuple

from dsa_ros.safety import claims
from dsa_ros.safety.command import STOP
from dsa_ros.safety.lease import Lease
from dsa_ros.safety.pose import Pose
from dsa_ros.safety.roster import Roster
from dsa_ros.safety.state import Beacon
from dsa_ros.scenario.model import FloorMap, RobotSpec, Scenario

PROTOCOL = "2 (leases)"  # the first release has no such term, and so disagrees with this one


class Terms(NamedTuple):
    """Everything that safety depends on, by key. Robots that disagree on any of it do not move."""

    fleet: dict[str, str]
    robots: dict[str, str]  # these count only for a robot that both scenarios list

    @property
    def all(self) -> dict[str, str]:
        return self.fleet | self.robots

    def digests(self) -> dict[str, int]:
        """Of each robot's terms, by its name, and of the fleet's, by the empty string."""
        parts: dict[str, dict[str, str]] = {"": self.fleet}
        for key, value in self.robots.items():
            parts.setdefault(key.partition(".")[0], {})[key] = value
        return {name: digest(part) for name, part in parts.items()}


def terms(scenario: Scenario) -> Terms:
    keys = ("policy", "period", "clock_drift", "fence", "obstacles")
    fleet = {"protocol": PROTOCOL} | {key: str(getattr(scenario, key)) for key in keys}
    fleet["map"] = _describe(scenario.map) if scenario.map else "None"
    names = ", ".join(sorted(robot.name for robot in scenario.robots))
    robots = {} if scenario.policy == "certified" else {"robots": names}  # only leases let one join
    for robot in scenario.robots:
        limits = asdict(robot.limits)
        wheels = limits.pop("wheels") or {}
        frame = {"start": robot.start, "yaw": robot.yaw}  # they fix where its odometry begins
        for key, value in {**limits, **wheels, **frame}.items():
            robots[f"{robot.name}.{key}"] = str(value)
    return Terms(fleet, robots)


def digest(terms: Mapping[str, str]) -> int:
    """In 64 bits."""
    text = json.dumps(terms, sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "big")


def starts(robots: Iterable[RobotSpec]) -> dict[str, Lease]:
    """Lease 0 of each robot: until it is heard of, it is taken to be braking at its start."""
    leases = {}
    for robot in robots:
        limits, pose = robot.limits, Pose(0.0, robot.start, robot.velocity, robot.yaw)
        disc = claims.claim(limits, pose, limits.pose_error, [STOP], limits.lag).bounds()
        leases[robot.name] = Lease(0, 0, 0, *disc, limits.radius, 0.0)
    return leases


def make_roster(
    scenario: Scenario, name: str, session: int, memory: Beacon | None = None, now: float = 0.0
) -> Roster:
    """For a new session. `memory` is the last beacon that an earlier one stored."""
    shared, listed = digest(terms(scenario).fleet), starts(scenario.robots)
    return Roster(name, session, shared, scenario.clock_drift, listed, memory, now)


def _describe(floor: FloorMap) -> str:
    """Not by its name, which may differ between copies."""
    cells = hashlib.sha256(floor.blocked).hexdigest()[:12]
    place = f"{floor.resolution} m from {floor.origin} at {floor.yaw}"
    return f"{cells}: {floor.width} x {floor.height} cells of {place}"
