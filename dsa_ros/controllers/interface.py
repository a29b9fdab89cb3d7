"""What a controller sees and what it may ask for. Plane vectors are complex numbers, `x + yj`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dsa_ros.safety.pose import Pose
from dsa_ros.scenario.model import RobotSpec, Scenario


class Neighbour(NamedTuple):
    """Another robot within the sensing radius."""

    name: str
    position: complex  # carried forward from its last state
    velocity: complex
    radius: float
    reach_center: complex  # the disc that it may have claimed by now
    reach_radius: float
    parked: bool = False
    lane: complex = 0j  # where it is headed
    rank: int = 0  # the lower of two ranks has right of way
    asking: bool = False  # it is stuck, and asks for the way to `lane` to be cleared

    @property
    def dead(self) -> bool:
        """Silent, switched off or retired: it never makes way."""
        return self.parked and not self.rank


@dataclass(slots=True)
class View:
    """One tick's neighbourhood, in the shared frame."""

    time: float  # s on this robot's clock; it also names the tick
    pose: Pose
    goal: complex | None  # the next way-point; None if there is none, or the robot is there
    neighbours: list[Neighbour]
    finished: bool = False  # it has visited all its way-points
    pose_error: float = 0.0  # m, with drift; only a baseline in the decision process is told


class Acceleration(NamedTuple):
    value: complex  # m/s²


class Velocity(NamedTuple):
    value: complex  # m/s


class Twist(NamedTuple):
    speed: float  # m/s, forward
    turn: float  # rad/s, anticlockwise


Proposal = Acceleration | Velocity | Twist


class Controller:
    """Base of advanced controllers. Under `certified`, nothing that one does can collide."""

    plan: Sequence[complex] = ()  # the path that it follows, if any; replace it, never alter it

    def __init__(self, scenario: Scenario, robot: RobotSpec) -> None:
        self.scenario = scenario
        self.robot = robot

    def propose(self, view: View) -> Proposal | None:
        """Answer within 0.6 of a period. None, an exception or a late answer stops the robot."""
        raise NotImplementedError
