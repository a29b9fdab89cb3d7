"""When the baseline takes over, under each policy."""

import math

from dsa_ros.baseline.beat import Beat
from dsa_ros.baseline.conflict import Lookout
from dsa_ros.baseline.interface import Advice
from dsa_ros.baseline.turns import Turns
from dsa_ros.controllers.interface import View
from dsa_ros.robot.paper import PaperPolicy, others
from dsa_ros.robot.walls import walls
from dsa_ros.safety.rule import PASSED, Verdict
from dsa_ros.scenario.model import RobotSpec, Scenario

RESTING = Verdict("taking turns")
CALM = 0.4  # s without a conflict before the advanced controller gets the robot back


class Switch:
    """Never switches: policy `off`."""

    def objection(self, view: View, intent: complex) -> Verdict:
        """Why the baseline should drive on this tick; no cause if it should not."""
        return PASSED

    def baseline_drove(self, now: float, why: Verdict, advice: Advice | None) -> None:
        """Told after each tick that the baseline was asked for."""


class PaperSwitch(Switch):
    """The paper's forward and reverse switching conditions."""

    def __init__(self, scenario: Scenario, robot: RobotSpec) -> None:
        self._policy = PaperPolicy(scenario, robot)

    def objection(self, view: View, intent: complex) -> Verdict:
        wanted = self._policy.wants_baseline(view.pose.position, view.pose.velocity, others(view))
        return Verdict("barrier low") if wanted else PASSED


class CertifiedSwitch(Switch):
    """Switches when a conflict is coming, and back once there has been none for a while."""

    def __init__(self, scenario: Scenario, robot: RobotSpec) -> None:
        self._lookout = Lookout(scenario, robot, walls(scenario))
        self._turns = Turns(robot, scenario.period)
        self._beat = Beat(scenario.period)
        self._lingering = PASSED
        self._calm, self._until = min(CALM, robot.look_ahead), -math.inf

    def objection(self, view: View, intent: complex) -> Verdict:
        """It looks for walls only on the beat, and for robots too while the baseline drives."""
        why = self._lingering if view.time < self._until else PASSED
        if self._beat.struck(view.time, intent):
            lookout = self._lookout
            why = lookout.conflict(view, intent) or lookout.wall_ahead(view, intent) or why
        elif not why.cause:
            why = self._lookout.conflict(view, intent) or why
        return RESTING if why.cause and self._turns.resting(view) else why

    def baseline_drove(self, now: float, why: Verdict, advice: Advice | None) -> None:
        if why is not self._lingering:
            self._lingering, self._until = Verdict(*why), now + self._calm
        elif advice is not None and advice.detour:
            self._until = now + self._calm


def make_switch(scenario: Scenario, robot: RobotSpec) -> Switch:
    if scenario.policy == "off":
        return Switch()
    return (PaperSwitch if scenario.policy == "paper" else CertifiedSwitch)(scenario, robot)
