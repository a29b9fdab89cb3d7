"""The faults that strike one robot's body, and what they amount to at a given time."""

from collections.abc import Iterable
from dataclasses import replace
from typing import get_args

from dsa_ros.scenario.keys import MAX_DURATION
from dsa_ros.scenario.model import BodyFault, Fault, RobotSpec

RESTART = 1.0  # s that a driver is silent
LIFTING, WALKING = 1.0, 0.5  # s to pick a robot up and put it down, and m/s in between
PUSHING = 0.75  # of `max_speed`


class BodyFaults:
    def __init__(self, faults: Iterable[Fault], robot: RobotSpec) -> None:
        self.all = [
            _with_end(fault, robot)
            for fault in faults
            if robot.name in fault.robots and fault.kind in get_args(BodyFault)
        ]

    def during(self, time: float, *kinds: BodyFault) -> list[Fault]:
        return [f for f in self.all if f.kind in kinds and f.start <= time < f.end]

    def begun(self, after: float, until: float, *kinds: BodyFault) -> list[Fault]:
        return [f for f in self.all if f.kind in kinds and after < f.start <= until]

    def ended(self, after: float, until: float, *kinds: BodyFault) -> list[Fault]:
        return [f for f in self.all if f.kind in kinds and after < f.end <= until]

    def moved(self, time: float, *kinds: BodyFault) -> complex:
        """How far hands have moved the robot so far."""
        return sum((f.offset * _progress(f, time) for f in self.all if f.kind in kinds), 0j)

    def push_velocity(self, time: float) -> complex:
        return sum((f.offset / (f.end - f.start) for f in self.during(time, "push")), 0j)


def _progress(fault: Fault, time: float) -> float:
    if time >= fault.end:
        return 1.0
    return (time - fault.start) / (fault.end - fault.start) if time > fault.start else 0.0


def _with_end(fault: Fault, robot: RobotSpec) -> Fault:
    """Some kinds cannot last for ever, which is what a fault without an `end` asks for."""
    usual = {
        "odom_reset": RESTART,
        "carry": LIFTING + abs(fault.offset) / WALKING,
        "push": abs(fault.offset) / (PUSHING * robot.limits.max_speed),
    }
    if fault.end == MAX_DURATION and fault.kind in usual:
        return replace(fault, end=fault.start + usual[fault.kind])
    return fault
