"""The `simulator` node: stands in for every robot's driver, in real time."""

import functools
import random
from array import array
from collections import deque
from collections.abc import Callable

from dsa_msgs import msg

from dsa_ros.nodes import topics
from dsa_ros.nodes.inbox import Inbox
from dsa_ros.nodes.loop import Loop
from dsa_ros.nodes.offboard.drivers import MOCAP_RATE, Base
from dsa_ros.scenario.model import Scenario

SAMPLES = 4  # of the true positions in each period
SETTLE = 0.5  # s from the last robot's being up until t = 0, for discovery's stragglers


class Tracked:
    """A base, with its true state at each sample time that it has passed."""

    def __init__(self, base: Base, step: float) -> None:
        self.base = base
        self.samples: deque[tuple[complex, complex]] = deque()
        self._step, self._count = step, 0

    def advance(self, now: float) -> None:
        plant = self.base.plant
        self.base.take_commands(now)
        while self._count * self._step <= now:
            plant.advance(self._count * self._step)
            self.samples.append((plant.position, plant.velocity))
            self._count += 1
        plant.advance(now)


class SimulatorNode:
    """It withholds poses until every robot is up, so that they all start at t = 0."""

    def __init__(self, loop: Loop, scenario: Scenario) -> None:
        self._loop, self._period = loop, scenario.period
        node = loop.node("simulator", spin=False)
        self._fleet = [
            Tracked(Base(loop, node, robot, scenario.link.clock_offset), scenario.period / SAMPLES)
            for robot in scenario.robots
        ]
        self._truth = topics.TRUTH.publisher(node)
        self._absent = {
            robot.name: Inbox(node, topics.STATUS.of(robot.name)) for robot in scenario.robots
        }
        self._zero = 0.0
        self._frames = 0
        self._gather()

    def _gather(self) -> None:
        for base in (tracked.base for tracked in self._fleet):
            base.take_commands(-1.0)
            if inbox := self._absent.get(base.robot.name):
                statuses = [status for status, _ in inbox.take()]
                if statuses and statuses[-1].connected and base.connected:
                    self._absent.pop(base.robot.name).close()
        now = self._loop.now()
        if self._absent:
            self._loop.at(now + 0.25, self._gather)
            return
        self._zero = now + SETTLE
        self._repeat(self._period, 0.0, self._publish_truth)
        for tracked in self._fleet:
            base = tracked.base
            sensors = [(base.robot.driver.odom_rate, base.publish_odometry)]
            if base.robot.pose_source == "mocap":
                sensors.append((MOCAP_RATE, base.publish_mocap))
            for rate, publish in sensors:
                sense = functools.partial(self._sense, tracked, publish)
                self._repeat(1 / rate, random.random() / rate, sense)

    def _repeat(self, interval: float, phase: float, action: Callable[[float], None]) -> None:
        def ring() -> None:
            now = self._loop.now() - self._zero
            alarm.due = self._zero + phase + ((now - phase) // interval + 1) * interval + 1e-6
            action(now)

        alarm = self._loop.alarm(ring, self._zero + phase + 1e-6)

    def _sense(self, tracked: Tracked, publish: Callable[[float], None], now: float) -> None:
        tracked.advance(now)
        publish(self._loop.now() - self._zero - now)

    def _publish_truth(self, now: float) -> None:
        for tracked in self._fleet:
            tracked.advance(now)
        while len(self._fleet[0].samples) >= (count := SAMPLES if self._frames else 1):
            message = msg.Truth()
            for before in reversed(range(count)):
                states = [tracked.samples.popleft() for tracked in self._fleet]
                message.times.append((self._frames - before / SAMPLES) * self._period)
                message.positions.extend(_flat([position for position, _ in states]))
            message.velocities = _flat([velocity for _, velocity in states])
            self._truth.publish(message)
            self._frames += 1


def _flat(points: list[complex]) -> "array[float]":
    return array("d", [part for point in points for part in (point.real, point.imag)])
