"""The `advanced_controller` node. Nothing trusts it, so it has a process to itself."""

import cmath
from typing import Any

from dsa_msgs import msg

from dsa_ros.controllers.external import External
from dsa_ros.controllers.interface import Proposal, Twist, Velocity
from dsa_ros.controllers.loading import ask, make_controller
from dsa_ros.nodes import topics, wire
from dsa_ros.nodes.loop import Loop
from dsa_ros.scenario.model import RobotSpec, Scenario


class AdvancedControllerNode:
    def __init__(self, loop: Loop, scenario: Scenario, robot: RobotSpec) -> None:
        self._loop, self._robot = loop, robot
        self._controller = controller = make_controller(robot.controller, scenario, robot)
        node = loop.node("advanced_controller", robot.name)
        self._proposals = topics.PROPOSAL.publisher(node)
        loop.subscribe(node, topics.NEIGHBOURHOOD, self._on_view)
        if isinstance(controller, External):
            loop.subscribe(
                node,
                topics.cmd_vel_in(robot),
                lambda command: controller.receive(self._proposal(command), loop.now()),
            )

    def _on_view(self, message: msg.Neighbourhood) -> None:
        answer = wire.write_answer(ask(self._controller, wire.read_view(message)))
        if delay := getattr(self._controller, "delay", 0.0):
            self._loop.at(self._loop.now() + delay, lambda: self._proposals.publish(answer))
        else:
            self._proposals.publish(answer)

    def _proposal(self, command: Any) -> Proposal:
        twist = getattr(command, "twist", command)
        if self._robot.limits.wheels:
            return Twist(twist.linear.x, twist.angular.z)
        return Velocity(complex(twist.linear.x, twist.linear.y) * cmath.rect(1.0, self._robot.yaw))
