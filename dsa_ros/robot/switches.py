"""When the baseline takes over, under each policy."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from dsa_ros.baseline.beat import Beat
from dsa_ros.baseline.conflict import Lookout
from dsa_ros.baseline.floor import make_floor
from dsa_ros.baseline.intent import FIRST, Intent
from dsa_ros.baseline.interface import Advice, Request
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.baseline.traffic import Traffic
from dsa_ros.baseline.turns import Turns
from dsa_ros.controllers.interface import View
from dsa_ros.controllers.steering import ABSURD
from dsa_ros.robot.intents import Intents
from dsa_ros.robot.mission import Mission
from dsa_ros.robot.paper import PaperPolicy, others
from dsa_ros.robot.walls import walls
from dsa_ros.safety.rule import PASSED, Verdict
from dsa_ros.scenario.model import RobotSpec, Scenario

RESTING = Verdict("taking turns")
CALM = 0.4  # s without a conflict before the advanced controller gets the robot back
THOUGHT = 0.25  # s between looks at the intents of others
SLOWEST = 0.3  # of the top speed, at which it plans however slow the controller is
ONWARD = 8  # way-points beyond the next, which its intent may take in
SULK = 3.0  # s for which a controller may stand although it has a goal, before it is asked why
SAME_GOAL = 0.3  # m that the end of a plan may move, and still be the same goal


class Wish(NamedTuple):
    """What the advanced controller is after."""

    velocity: complex
    moves: bool  # it asks for some motion, if only a turn on the spot
    plan: Sequence[complex] = ()


class Switch:
    """Never switches: policy `off`."""

    rank = FIRST
    intent: Intent | None = None  # None if it does not make way
    insisting = False
    warning = ""

    def objection(self, view: View, wish: Wish) -> Verdict:
        """Why the baseline should drive on this tick; no cause if it should not."""
        return PASSED

    def request(self, view: View, wish: Wish) -> Request:
        """For the baseline, on a tick on which it has to drive."""
        return Request(view, wish.velocity)

    def baseline_drove(self, now: float, why: Verdict, advice: Advice | None) -> None:
        """Told after each tick that the baseline was asked for."""


class PaperSwitch(Switch):
    """The paper's forward and reverse switching conditions."""

    def __init__(self, scenario: Scenario, robot: RobotSpec) -> None:
        self._policy = PaperPolicy(scenario, robot)

    def objection(self, view: View, wish: Wish) -> Verdict:
        wanted = self._policy.wants_baseline(view.pose.position, view.pose.velocity, others(view))
        return Verdict("barrier low") if wanted else PASSED


class CertifiedSwitch(Switch):
    """Switches for a whole manoeuvre, and back once the robot is on the controller's way again."""

    def __init__(
        self, scenario: Scenario, robot: RobotSpec, intents: Intents, mission: Mission
    ) -> None:
        self._robot, self._intents, self._mission = robot, intents, mission
        self._spacing = Spacing(robot, scenario.period)
        floor = make_floor(walls(scenario), scenario.map, self._spacing)
        self._lookout = Lookout(robot.look_ahead, floor, self._spacing)
        self._traffic = Traffic(robot, floor, self._spacing)
        self._turns = Turns(robot, scenario.period)
        self._beat, self._thought = Beat(scenario.period), -math.inf
        self._lingering = PASSED
        self._calm, self._until = min(CALM, robot.look_ahead), -math.inf
        self._goal: complex | None = None  # that the controller is making for
        self._ordered: complex | None = None  # that the mission has
        self._planning, self._aimed = False, -math.inf
        self._fastest = 0.0  # m/s that the controller has asked for
        self._view: View | None = None  # of the tick on which traffic was last asked to drive

    def objection(self, view: View, wish: Wish) -> Verdict:
        """It looks for walls only on the beat."""
        why = self._lingering if view.time < self._until else PASSED
        beat, traffic = self._beat.struck(view.time, wish.velocity), self._traffic
        if beat:
            self._spacing.allow_for(view.pose_error)
        self._take_part(view, wish)
        found = None
        if self._planning:
            found = traffic.objection(view)
        elif beat or not why.cause:
            found = self._lookout.conflict(view, wish.velocity)
        if beat and not (found or (self._planning and traffic.guide.planned)):
            found = self._lookout.wall_ahead(view, wish.velocity)
        why = found or why
        return RESTING if why.cause and self._turns.resting(view) else why

    def request(self, view: View, wish: Wish) -> Request:
        if self._robot.baseline != "avoid":
            return Request(view, wish.velocity)
        if not self._planning:
            return Request(replace(view, goal=None), wish.velocity)
        self._view = view
        goal = view.pose.position if self._goal is None else self._goal
        return Request(replace(view, goal=goal), self._traffic.velocity(view))

    def baseline_drove(self, now: float, why: Verdict, advice: Advice | None) -> None:
        view, self._view = self._view, None
        if why is not self._lingering:
            self._lingering, self._until = Verdict(*why), now + self._calm
        elif (advice is not None and advice.detour) or (
            view and self._until - now < self._calm / 2 and self._traffic.astray(view)
        ):
            self._until = now + self._calm

    def _take_part(self, view: View, wish: Wish) -> None:
        """In traffic, if it knows where the robot is going, or may move it while it is idle."""
        robot, traffic, now = self._robot, self._traffic, view.time
        goal, plan = self._destination(view, wish)
        idle = (view.finished or view.goal is not None) and not wish.moves
        stepping_aside = view.finished and self._planning and now < self._until
        idle = (idle or stepping_aside) and robot.controller != "external"
        planning = robot.baseline == "avoid" and (goal is not None or (idle and robot.makes_way))
        traffic.guide.follow(plan)
        self._fastest = max(self._fastest, abs(wish.velocity))
        changed = (goal, view.goal, planning) != (self._goal, self._ordered, self._planning)
        self._goal, self._ordered, self._planning = goal, view.goal, planning
        if changed or not 0 <= now - self._thought < THOUGHT:
            self._thought, top = now, robot.limits.max_speed
            others = self._intents.others(now, view.pose.position) if planning else []
            own_pace = self._fastest and (robot.controller == "external" or not plan)
            traffic.pace = (
                max(self._fastest, SLOWEST * top) if own_pace and goal is not None else top
            )
            if changed:
                traffic.aim(view, goal, self._mission.onward(ONWARD), others)
                self._aimed = now
            traffic.think(view, others)
            if goal is None and view.goal is not None and idle and now - self._aimed > SULK:
                traffic.examine(view, view.goal)
            self.intent, self.insisting = traffic.intent, planning and traffic.insistence > 0
            self.rank = traffic.priority.rank if planning else FIRST
            self.warning = traffic.warning if planning else ""
        traffic.work(view)

    def _destination(self, view: View, wish: Wish) -> tuple[complex | None, Sequence[complex]]:
        """The goal and the plan, as far as the controller is making for them."""
        plan = wish.plan
        if self._robot.controller != "external":
            underway = view.goal is not None and (wish.moves or len(plan) > 0)
            return (view.goal, plan) if underway else (None, ())
        if not (plan and wish.moves and abs(end := plan[-1]) < ABSURD):
            return None, ()
        same = self._goal is not None and abs(end - self._goal) < SAME_GOAL
        return self._goal if same else end, plan


def make_switch(scenario: Scenario, robot: RobotSpec, intents: Intents, mission: Mission) -> Switch:
    if scenario.policy == "off":
        return Switch()
    if scenario.policy == "paper":
        return PaperSwitch(scenario, robot)
    return CertifiedSwitch(scenario, robot, intents, mission)
