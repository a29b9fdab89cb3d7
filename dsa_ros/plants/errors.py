"""Random errors that use what a robot's limits allow, and often all of it."""

import cmath
import math
import random

from dsa_ros.safety.claims import slip_angle
from dsa_ros.safety.limits import Limits

ALL = 0.999  # of a bound, so that rounding cannot pass it


def direction(dice: random.Random) -> complex:
    return cmath.rect(1.0, math.tau * dice.random())


def signed_error(bound: float, dice: random.Random) -> float:
    """Half of the draws are at the bound, and the rest are spread evenly within it."""
    return bound * max(-ALL, min(dice.uniform(-2, 2), ALL))


def position_error(bound: float, dice: random.Random) -> complex:
    return signed_error(bound, dice) * direction(dice)


def slip(limits: Limits, dice: random.Random) -> complex:
    """A wheel slip that uses up the tracking error over the longest claim."""
    return direction(dice) * math.sin(slip_angle(limits))
