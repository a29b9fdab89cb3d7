"""Reasons to stand still that only the ROS side knows of."""

import math

from rclpy.node import Node

from dsa_ros.nodes import topics
from dsa_ros.nodes.loop import Loop, steady
from dsa_ros.nodes.onboard.estop import EmergencyStop
from dsa_ros.nodes.onboard.link import FleetLink
from dsa_ros.robot.decision import DecisionModule

WATCHDOG_SILENCE = 1.0  # s


class Interlocks:
    """With `together`, the robot does not start until it has heard its whole scenario."""

    def __init__(
        self, loop: Loop, node: Node, estop: EmergencyStop, link: FleetLink, together: bool
    ) -> None:
        self._estop, self._link = estop, link
        self._gathering = together
        self._watchdog_heard = -math.inf
        loop.subscribe(node, topics.WATCHDOG_ALIVE, self._on_watchdog)

    @property
    def watchdog_alive(self) -> bool:
        return steady() - self._watchdog_heard < WATCHDOG_SILENCE

    def halt(self, module: DecisionModule) -> str:
        """Why the robot may not move, or the empty string."""
        roster, link = module.roster, self._link
        # Beacons outrun the latched ledger, on a lossy link and for a robot that has just started.
        known = len(self._estop.ledger.presses)
        ahead = [name for name, count in link.stops_known.items() if count > known]
        if self._estop.engaged or not all(roster.table.leases[name].retired for name in ahead):
            return "emergency stop"
        if not self.watchdog_alive:
            return "no watchdog"
        if link.store.trouble:
            return "cannot store its leases"
        if link.terms.differences():
            return "scenario differs"
        self._gathering &= not roster.listed <= link.stops_known.keys() | {roster.name}
        return "starting" if self._gathering else ""

    def _on_watchdog(self, _: object) -> None:
        self._watchdog_heard = steady()
