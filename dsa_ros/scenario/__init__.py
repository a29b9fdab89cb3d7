"""Scenarios: what they hold, and how files are read and checked."""

from dsa_ros.scenario.load import find_scenario, is_microgrid, load_scenario, parse_scenario
from dsa_ros.scenario.model import RobotSpec, Scenario
from dsa_ros.scenario.stored import read_resolved, write_resolved

__all__ = [
    "RobotSpec",
    "Scenario",
    "find_scenario",
    "is_microgrid",
    "load_scenario",
    "parse_scenario",
    "read_resolved",
    "write_resolved",
]
