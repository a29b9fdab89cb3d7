"""Any ROS controller as the advanced controller, through `cmd_vel_in`."""

import math
from collections.abc import Sequence

from dsa_ros.controllers.interface import Controller, Proposal, Velocity, View

PLAN_LIFE = 2.0  # s with neither a command nor a plan, after which the journey is over


class External(Controller):
    """Repeats the last command it was given, until that is stale."""

    _command: Proposal = Velocity(0j)
    _received = _planned = -math.inf

    def receive(self, command: Proposal, now: float) -> None:
        if now - max(self._received, self._planned) > PLAN_LIFE:
            self.plan = ()
        self._command, self._received = command, now

    def receive_plan(self, plan: Sequence[complex], now: float) -> None:
        self.plan, self._planned = plan, now

    def propose(self, view: View) -> Proposal | None:
        fresh = abs(view.time - self._received) <= self.robot.cmd_vel_in_timeout
        return self._command if fresh else None
