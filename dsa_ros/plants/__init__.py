"""Simulated bodies, for `dsa sim` and the simulator node."""

from dsa_ros.plants.base import Plant
from dsa_ros.plants.point import PointMass
from dsa_ros.plants.rover import Rover
from dsa_ros.scenario.model import RobotSpec

__all__ = ["Plant", "make_plant"]


def make_plant(robot: RobotSpec, slip: complex = 0j) -> Plant:
    wheels = robot.limits.wheels
    return PointMass(robot, slip) if wheels is None else Rover(robot, wheels, slip)
