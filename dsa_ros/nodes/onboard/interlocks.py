"""Reasons to stand still that only the ROS side knows of."""

import math

from dsa_msgs import msg
from rclpy.node import Node

from dsa_ros.nodes import topics
from dsa_ros.nodes.loop import Loop, steady
from dsa_ros.nodes.onboard.estop import EmergencyStop
from dsa_ros.robot.decision import DecisionModule
from dsa_ros.scenario.model import Scenario
from dsa_ros.scenario.plane import walls_of

WATCHDOG_SILENCE = 1.0  # s


class Interlocks:
    def __init__(
        self, loop: Loop, node: Node, scenario: Scenario, estop: EmergencyStop, together: bool
    ) -> None:
        self._estop = estop
        self._gathering = together
        self._guarded = scenario.policy == "certified"
        self._walls = walls_of(scenario.fence, scenario.obstacles)  # until it has begun clear
        self._watchdog_heard = -math.inf
        self._stops_known: dict[str, int] = {}  # by each robot
        loop.subscribe(node, topics.WATCHDOG_ALIVE, self._on_watchdog)

    @property
    def watchdog_alive(self) -> bool:
        return steady() - self._watchdog_heard < WATCHDOG_SILENCE

    def hear(self, state: msg.State) -> None:
        """Take note of a state that the roster has accepted."""
        self._stops_known[state.name] = state.emergency_stops

    def halt(self, module: DecisionModule) -> str:
        """Why the robot may not move, or the empty string."""
        peers, pose = module.roster.peers, module.poses.last
        # States outrun the latched ledger, on a lossy link and for a robot that has just started.
        known = len(self._estop.ledger.presses)
        unheard = any(
            n > known and not peers[name].retired for name, n in self._stops_known.items()
        )
        if self._estop.engaged or unheard:
            return "emergency stop"
        if not self.watchdog_alive:
            return "no watchdog"
        if pose is not None:
            for wall in self._walls:
                if wall.forbids(pose.position):
                    return f"starts {'outside' if wall.keeps_in else 'inside'} {wall.name}"
            self._walls = []
        if not self._guarded:  # the guard sees to these itself
            unknown = {peer.doubt for peer in peers.values() if peer.state is None}
            self._gathering &= bool(unknown)
            if "scenario differs" in unknown:
                return "scenario differs"
            if self._gathering:
                return "starting"
        return ""

    def _on_watchdog(self, _: object) -> None:
        self._watchdog_heard = steady()
