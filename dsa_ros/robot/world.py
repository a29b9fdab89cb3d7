"""The terms of a scenario that all robots have to share."""

import hashlib
import json
from dataclasses import asdict

from dsa_ros.scenario.model import Scenario


def terms(scenario: Scenario) -> dict[str, str]:
    """Everything that safety depends on, by key. Robots that disagree on any of it do not move."""
    found = {
        key: str(getattr(scenario, key))
        for key in ("policy", "period", "clock_drift", "fence", "obstacles")
    }
    found["robots"] = ", ".join(sorted(robot.name for robot in scenario.robots))
    for robot in scenario.robots:
        limits = asdict(robot.limits)
        wheels = limits.pop("wheels") or {}
        frame = {"start": robot.start, "yaw": robot.yaw}  # they fix where its odometry begins
        for key, value in {**limits, **wheels, **frame}.items():
            found[f"{robot.name}.{key}"] = str(value)
    return found


def digest(scenario: Scenario) -> int:
    """`terms` in 64 bits."""
    text = json.dumps(terms(scenario), sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "big")
