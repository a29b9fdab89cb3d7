"""Any ROS controller as the advanced controller, through `cmd_vel_in`."""

import math

from dsa_ros.controllers.interface import Controller, Proposal, Velocity, View


class External(Controller):
    """Repeats the last command it was given, until that is stale."""

    _command: Proposal = Velocity(0j)
    _received = -math.inf

    def receive(self, command: Proposal, now: float) -> None:
        self._command, self._received = command, now

    def propose(self, view: View) -> Proposal | None:
        fresh = abs(view.time - self._received) <= self.robot.cmd_vel_in_timeout
        return self._command if fresh else None
