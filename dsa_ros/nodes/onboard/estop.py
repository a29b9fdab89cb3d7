"""The latching emergency stop. Every robot holds all stops, on disk too, and passes them on."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from dsa_msgs import msg
from rclpy.node import Node
from std_msgs.msg import Bool

from dsa_ros.nodes import topics
from dsa_ros.nodes.loop import Loop
from dsa_ros.nodes.onboard.ledger import FLEET, Ledger


def write_ledger(ledger: Ledger, holder: str) -> msg.EmergencyStops:
    return msg.EmergencyStops(
        holder=holder,
        presses=list(ledger.presses),
        scopes=list(ledger.presses.values()),
        released=list(ledger.released),
    )


def merge_into(ledger: Ledger, message: msg.EmergencyStops) -> bool:
    return ledger.merge(zip(message.presses, message.scopes, strict=False), message.released)


class EmergencyStop:
    """One process's copy of the ledger."""

    def __init__(self, robot: str, path: Path) -> None:
        self.on_engaged: list[Callable[[], None]] = []
        self._robot, self._path = robot, path
        self._publisher: Any = None
        self._log: Any = None
        self._trouble = ""
        try:
            self.ledger = Ledger.load(path)
        except ValueError as error:
            self.ledger, self._trouble = Ledger(), f"{error}, so the emergency stop is engaged"
        self.engaged = self._applies()

    def follow(self, loop: Loop, node: Node) -> None:
        """Obey the stops that others hold."""
        loop.subscribe(node, topics.EMERGENCY_STOPS, self._on_ledger)

    def keep(self, loop: Loop, node: Node) -> None:
        """Also take presses, store them and pass them on. One process of each robot does."""
        self._publisher = topics.EMERGENCY_STOPS.using(topics.latched(1)).publisher(node)
        self._log = node.get_logger()
        self.follow(loop, node)
        loop.subscribe(node, topics.FLEET_ESTOP, lambda button: self._on_button(button, FLEET))
        loop.subscribe(node, topics.ESTOP, lambda button: self._on_button(button, self._robot))
        if self._trouble:
            self._log.error(self._trouble)
            self.ledger.press(self._robot)
            self._changed()
        else:
            self._publisher.publish(write_ledger(self.ledger, self._robot))

    def _on_button(self, button: Bool, scope: str) -> None:
        """False does nothing: a button that springs back must not release the stop."""
        if button.data and scope not in self.ledger.engaged:
            self.ledger.press(scope)
            self._changed()

    def _on_ledger(self, message: msg.EmergencyStops) -> None:
        if merge_into(self.ledger, message):
            self._changed()

    def _applies(self) -> bool:
        return not self.ledger.engaged.isdisjoint((FLEET, self._robot))

    def _changed(self) -> None:
        self.engaged = self._applies()
        if self.engaged:
            for callback in self.on_engaged:
                callback()
        if self._publisher is not None:
            try:
                self.ledger.save(self._path)
            except OSError as error:
                self._log.error(f"emergency stops will not outlast a restart of the fleet: {error}")
            self._publisher.publish(write_ledger(self.ledger, self._robot))
