"""A robot's imperfect clock and pose, each as wrong as the scenario allows."""

import cmath
import math
import random
from typing import NamedTuple

from dsa_ros.plants import Plant
from dsa_ros.safety.claims import longest_claim
from dsa_ros.safety.limits import Limits
from dsa_ros.safety.pose import Pose


class Clock(NamedTuple):
    offset: float
    rate: float

    def read(self, time: float) -> float:
        return self.offset + self.rate * time


def direction(dice: random.Random) -> complex:
    return cmath.rect(1.0, math.tau * dice.random())


def slip(limits: Limits, dice: random.Random) -> complex:
    """A wheel slip that uses up the tracking error over the longest claim."""
    longest = longest_claim(limits, limits.pose_timeout + limits.pose_delay + limits.hold)
    return direction(dice) * limits.tracking_error / longest


class PoseSensor:
    """Half the pose error is a bias and half is noise. Drift adds to it in one direction."""

    def __init__(self, plant: Plant, dice: random.Random) -> None:
        self._plant, self._dice = plant, dice
        self._noise = plant.limits.pose_error / 2
        self._offset = self._noise * direction(dice)
        # Nine tenths, since the robot counts the measured distance rather than the true one.
        self._drift = 0.9 * plant.limits.pose_drift * direction(dice)
        self._last = plant.position

    def read(self, stamp: float) -> Pose:
        plant = self._plant
        self._offset += self._drift * abs(plant.position - self._last)
        self._last = plant.position
        noise = self._noise * direction(self._dice) if self._noise else 0j
        position = plant.position + self._offset + noise
        return Pose(stamp, position, plant.velocity, plant.yaw, plant.turn)
