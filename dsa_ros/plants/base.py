"""What all plants share: a true state, and commands that take effect at a given time."""

from abc import ABC, abstractmethod
from collections import deque

from dsa_ros.safety.command import STOP, Command
from dsa_ros.scenario.model import RobotSpec


class Plant(ABC):
    """Keeps its last command for ever, as the TurtleBot3 does. It starts out braking."""

    dead_time = 0.0  # s before a command has any effect

    def __init__(self, robot: RobotSpec, slip: complex = 0j) -> None:
        self.limits = robot.limits
        self.time = 0.0
        self.position = robot.start
        self.velocity = robot.velocity
        self.yaw = robot.yaw
        self.turn = 0.0
        self.obeys = True  # False while it has no power or is held: it stops and loses commands
        self._ground = 1 + slip  # true displacement per modelled one: the tracking error
        self._command = STOP
        self._pending: deque[tuple[float, Command]] = deque()

    def send(self, command: Command, time: float) -> None:
        """The driver gets `command` at `time`. It replaces any that were to come later."""
        start = time + self.dead_time
        while self._pending and self._pending[-1][0] > start:
            self._pending.pop()
        self._pending.append((start, command))

    def advance(self, time: float) -> None:
        while self._pending and self._pending[0][0] <= time:
            start, command = self._pending.popleft()
            self._run_until(start)
            self._command = command
        self._run_until(time)

    def _run_until(self, time: float) -> None:
        if time > self.time:
            if not self.obeys:
                self._command = STOP
            self._move(self._command, time - self.time)
            self.time = time

    @abstractmethod
    def _move(self, command: Command, dt: float) -> None: ...
