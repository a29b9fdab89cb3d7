"""Controllers that try to collide or that break, to show that the guarantee does not need them."""

import cmath
import math
import random

from dsa_ros.controllers.interface import (
    Acceleration,
    Controller,
    Neighbour,
    Proposal,
    Twist,
    Velocity,
    View,
)
from dsa_ros.scenario.model import RobotSpec, Scenario


class Ram(Controller):
    """Drives at the nearest neighbour, or at the middle of the fleet's starts if it sees none."""

    def __init__(self, scenario: Scenario, robot: RobotSpec) -> None:
        super().__init__(scenario, robot)
        self.middle = sum(other.start for other in scenario.robots) / len(scenario.robots)
        self.dice = random.Random(f"{robot.name} {robot.start}")

    def propose(self, view: View) -> Proposal | None:
        victim = self.victim(view)
        return self.charge(view, victim.position if victim else self.middle)

    def victim(self, view: View) -> Neighbour | None:
        here = view.pose.position
        return min(view.neighbours, key=lambda other: abs(other.position - here), default=None)

    def charge(self, view: View, target: complex) -> Velocity:
        direction = cmath.phase(target - view.pose.position)
        return Velocity(cmath.rect(self.robot.limits.max_speed, direction))


class Pincer(Ram):
    """All close on one robot, the first by name in sight, and aim at where it is going."""

    def propose(self, view: View) -> Proposal | None:
        victim = min(view.neighbours, key=lambda other: other.name, default=None)
        if victim is None:
            return self.charge(view, self.middle)
        flight = abs(victim.position - view.pose.position) / (2 * self.robot.limits.max_speed)
        return self.charge(view, victim.position + victim.velocity * flight)


class Random(Ram):
    """Holds a random command of a random kind, up to twice the limits, for a few ticks."""

    held: Proposal | None = None

    def propose(self, view: View) -> Proposal | None:
        if self.held is None or self.dice.random() < 0.15:
            limits = self.robot.limits
            push = complex(self.dice.uniform(-2, 2), self.dice.uniform(-2, 2))
            choices = (
                Acceleration(push * limits.max_accel),
                Velocity(push * limits.max_speed),
                Twist(push.real * limits.max_speed, 3 * push.imag),
                super().propose(view),
            )
            self.held = self.dice.choice(choices)
        return self.held


class FullSpeed(Ram):
    """Asks for a thousand times its limits, straight through the middle of the fleet."""

    def propose(self, view: View) -> Proposal | None:
        direction = cmath.phase(self.middle - self.robot.start)
        return Acceleration(cmath.rect(1000 * self.robot.limits.max_accel, direction))


class Faulty(Ram):
    """Rams, and in between fails for a few ticks at a time."""

    failing = False

    def propose(self, view: View) -> Proposal | None:
        self.failing ^= self.dice.random() < (0.3 if self.failing else 0.1)
        return self.fail(view) if self.failing else super().propose(view)

    def fail(self, view: View) -> Proposal | None:
        raise NotImplementedError


class NotANumber(Faulty):
    def fail(self, view: View) -> Proposal | None:
        bad = self.dice.choice((math.nan, math.inf, -math.inf, 1.7e308))
        kinds = (Acceleration(complex(bad, bad)), Velocity(complex(1, bad)), Twist(bad, bad))
        return self.dice.choice(kinds)


class Silent(Faulty):
    def fail(self, view: View) -> Proposal | None:
        return None


class Raising(Faulty):
    def fail(self, view: View) -> Proposal | None:
        raise RuntimeError("this controller fails on purpose")


class Late(Faulty):
    """While it fails, whoever runs it holds its answers back for `delay` seconds."""

    @property
    def delay(self) -> float:
        return 1.5 * self.scenario.period * self.failing

    def fail(self, view: View) -> Proposal | None:
        return self.charge(view, self.middle)
