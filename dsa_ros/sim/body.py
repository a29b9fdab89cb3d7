"""A simulated robot's hardware: its plant, its sensors, and the faults that strike them."""

import random

from dsa_ros.plants import make_plant
from dsa_ros.robot.localiser import Localiser
from dsa_ros.scenario.model import RobotSpec, Scenario
from dsa_ros.sim.sensors import Clock, PoseSensor, slip


class Body:
    def __init__(self, scenario: Scenario, robot: RobotSpec, dice: random.Random) -> None:
        self.plant = make_plant(robot, slip(robot.limits, dice))
        self._delay = robot.limits.pose_delay
        self._blind = [f for f in scenario.faults if robot.name in f.robots and f.kind == "blind"]
        self._sensor = PoseSensor(self.plant, dice)
        self._sample = self._sensor.read(0.0)

    def advance(self, time: float) -> None:
        self.plant.advance(time)

    def sample(self, time: float) -> None:
        """At the end of each period. A robot with a `pose_delay` gets this on its next tick."""
        if self._delay:
            self._sample = self._sensor.read(time)

    def sense(self, localiser: Localiser, clock: Clock, time: float) -> None:
        """Just before a tick: hand over all that has arrived."""
        if any(fault.start <= time < fault.end for fault in self._blind):
            return
        if self._delay:
            arrival = min(self._sample.time + self._delay, time)
            localiser.gate.offer(self._sample._replace(time=clock.read(arrival)))
        else:
            self.advance(time)
            localiser.gate.offer(self._sensor.read(clock.read(time)))
