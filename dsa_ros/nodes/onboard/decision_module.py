"""The `decision_module` node: runs the tick of `dsa_ros.robot.decision` over topics."""

import math
import secrets
import time
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from dsa_msgs import msg

from dsa_ros.baseline.interface import Advice, Baseline, Request
from dsa_ros.nodes import topics, wire
from dsa_ros.nodes.loop import Loop
from dsa_ros.nodes.onboard.cadence import Cadence
from dsa_ros.nodes.onboard.estop import EmergencyStop
from dsa_ros.nodes.onboard.interlocks import Interlocks
from dsa_ros.nodes.onboard.journal import Journal
from dsa_ros.nodes.onboard.orders import Orders
from dsa_ros.nodes.onboard.poses import PoseInput
from dsa_ros.nodes.onboard.reporter import Reporter
from dsa_ros.nodes.onboard.terms import TermsExchange
from dsa_ros.robot import world
from dsa_ros.robot.decision import DEADLINE, DecisionModule, Outcome, full_roster
from dsa_ros.safety.mux import Decision
from dsa_ros.safety.pose import Pose
from dsa_ros.scenario.model import RobotSpec, Scenario

FAREWELLS = 5  # last states, in case some are lost
FAREWELL_INTERVAL = 0.02  # s


class DecisionModuleNode:
    """`baseline` and `mux` are called directly if given, and are otherwise reached over topics."""

    def __init__(
        self,
        loop: Loop,
        scenario: Scenario,
        robot: RobotSpec,
        estop: EmergencyStop,
        journal: Journal,
        store: Path,
        together: bool,
        baseline: Baseline | None,
        mux: Callable[[Decision, complex], None] | None,
    ) -> None:
        self._loop, self._scenario, self._robot, self._estop = loop, scenario, robot, estop
        self._baseline, self._mux, self._journal = baseline, mux, journal
        self._node = node = loop.node("decision_module", robot.name)
        self._digest = world.digest(scenario)
        self._connected = False
        self._alarm = loop.alarm(self._on_alarm)
        self._new_session()

        self._states = topics.STATES.using(topics.lossy(1)).publisher(node)
        self._views = topics.NEIGHBOURHOOD.publisher(node)
        loop.subscribe(node, topics.STATES, self._on_state)
        loop.subscribe(node, topics.PROPOSAL, self._on_proposal)
        if baseline is None:
            self._requests = topics.BASELINE_REQUEST.publisher(node)
            loop.subscribe(node, topics.BASELINE_ADVICE, self._on_advice)
        if mux is None:
            self._decisions = topics.DECISION.publisher(node)
        estop.keep(loop, node)
        pose_store = store / f"{robot.name}.pose"
        PoseInput(loop, node, robot, pose_store, lambda: self._module.localiser, self._on_pose)
        self._interlocks = Interlocks(loop, node, scenario, estop, together)
        self._terms = TermsExchange(loop, node, robot.name, world.terms(scenario))
        self._reporter = Reporter(
            loop, node, self._describe, lambda: self._module.localiser.warnings
        )
        Orders(loop, node, scenario, robot, lambda: self._module)
        journal.resume(self._module)
        loop.on_clock_reset.append(self._on_clock_reset)

    def sign_off(self) -> None:
        """Stop, and tell the fleet that it need not wait for this robot."""
        if self._awaiting:
            self._finish(None)
        for _ in range(FAREWELLS):
            self._send(self._module.sign_off(self._loop.now()))
            time.sleep(FAREWELL_INTERVAL)

    def _new_session(self) -> None:
        scenario, now = self._scenario, self._loop.now()
        roster = full_roster(scenario, self._robot, secrets.randbits(64), self._digest)
        self._module = DecisionModule(scenario, self._robot, roster, now, self._loop.sim_time)
        # A simulator sends all poses at once, and following those would align the fleet's ticks.
        self._cadence = Cadence(scenario.period, now, follow=not self._loop.sim_time)
        self._awaiting: Literal["", "proposal", "advice"] = ""
        self._tick = -math.inf
        self._alarm.due = self._cadence.latest

    def _on_clock_reset(self) -> None:
        had_begun = self._tick > -math.inf
        self._new_session()
        if had_begun:
            self._save()
        else:
            self._journal.resume(self._module)

    # One tick, in the order in which it happens.

    def _on_pose(self, pose: Pose) -> None:
        now = self._loop.now()
        queued = now - pose.time > self._scenario.period  # so a newer one is close behind
        if not (self._awaiting or queued) and self._cadence.pose_starts_tick(now):
            self._begin()

    def _on_alarm(self) -> None:
        if self._awaiting:
            self._reporter.missed += 1
            self._finish(None)
        else:
            self._begin()

    def _begin(self) -> None:
        self._tick = now = self._loop.now()
        missed = self._cadence.tick(now)
        self._reporter.ticks += 1 + missed
        self._reporter.missed += missed
        self._module.halt = self._interlocks.halt(self._module)
        view = self._module.observe(now)
        if view is None:
            self._finish(None)
        else:
            self._views.publish(wire.write_view(view))
            self._awaiting, self._alarm.due = "proposal", now + DEADLINE * self._scenario.period

    def _on_proposal(self, message: msg.Proposal) -> None:
        if self._awaiting == "proposal" and message.tick == self._tick:
            request = self._module.consider(wire.read_answer(message))
            if request is None:
                self._finish(None)
            else:
                self._ask_baseline(request)

    def _ask_baseline(self, request: Request) -> None:
        if self._baseline is None:
            self._requests.publish(wire.write_view(*request))
            self._awaiting = "advice"
        else:
            self._finish(self._baseline.advise(request))

    def _on_advice(self, message: msg.Proposal) -> None:
        if self._awaiting == "advice" and message.tick == self._tick:
            self._finish(wire.read_advice(message))

    def _finish(self, advice: Advice | None) -> None:
        self._awaiting, self._alarm.due = "", self._cadence.latest
        self._send(self._module.decide(advice))
        self._save()

    def _send(self, outcome: Outcome) -> None:
        velocity = outcome.state.velocity if outcome.state else 0j
        if self._mux is None:
            self._decisions.publish(wire.write_decision(outcome.decision, velocity))
        else:
            self._mux(outcome.decision, velocity)
        if outcome.state is not None:
            self._states.publish(wire.write_state(outcome.state, len(self._estop.ledger.presses)))
        self._reporter.tick(outcome.mode, outcome.why)

    def _save(self) -> None:
        try:
            self._journal.save(self._module)
        except OSError as error:
            self._node.get_logger().warning(f"a restart would begin the mission anew: {error}")

    # Between ticks.

    def _on_state(self, message: msg.State) -> None:
        self._loop.in_step(message.stamp, lambda: self._hear(message))

    def _hear(self, message: msg.State) -> None:
        state, roster = wire.read_state(message), self._module.roster
        roster.hear(state, self._loop.now())
        if state.terms != self._digest:
            self._terms.offer()
        elif (peer := roster.peers.get(state.name)) and peer.state is state:
            self._interlocks.hear(message)

    def _describe(self, status: msg.Status) -> None:
        module, roster, pose = self._module, self._module.roster, self._module.poses.last
        status.name, status.session = roster.name, roster.session
        status.robots, status.radius = len(self._scenario.robots), float(self._robot.limits.radius)
        position = pose.position if pose else complex(math.nan, math.nan)
        status.x, status.y, status.yaw = position.real, position.imag, pose.yaw if pose else 0.0
        status.visited, status.infeasible_steps = module.mission.visited, module.infeasible_steps
        status.emergency_stops = sorted(self._estop.ledger.engaged)
        status.retired = [peer.name for peer in roster.peers.values() if peer.retired]
        status.rejected_reasons = list(roster.rejected)
        status.rejected_counts = list(roster.rejected.values())
        status.connected = self._connected = self._connected or self._has_connected()
        status.detail = module.localiser.detail
        if status.cause == "scenario differs":
            differing = [name for name, peer in roster.peers.items() if peer.state is None]
            status.detail = next(filter(None, map(self._terms.differences.get, differing)), "")

    def _has_connected(self) -> bool:
        robots = len(self._scenario.robots)
        readers = [self._views]
        readers += [self._requests] if self._baseline is None else []
        readers += [self._decisions] if self._mux is None else []
        return bool(
            self._interlocks.watchdog_alive
            and all(publisher.get_subscription_count() for publisher in readers)
            and self._states.get_subscription_count() >= robots
            and self._node.count_publishers(topics.STATES.name) >= robots
            and self._node.count_publishers(topics.PROPOSAL.of(self._robot.name).name)
        )
