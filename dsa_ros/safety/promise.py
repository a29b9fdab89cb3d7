"""Promises: how a robot bounds its own future claims, so that an old message is still of use.

Each state carries a disc, and the robot keeps every later claim inside that disc grown at a known
rate. Its neighbours then need no model of it: its reach is the disc, grown by the message's age.
"""

from dsa_ros.safety.geometry import Disc, Hull, clip
from dsa_ros.safety.limits import Limits

CATCH_UP = 1.05  # a little faster than the robot, so a promise that fell behind it can recover


def growth(limits: Limits) -> float:
    """m/s at which the promise of a robot that is not parked grows."""
    return CATCH_UP * limits.max_speed * (1 + limits.pose_drift)


def renew(allowed: Disc, claim: Hull, wanted: Disc) -> Disc:
    """A disc as like `wanted` as can be, that holds `claim` and lies inside `allowed`."""
    room = allowed.radius - wanted.radius
    if room < 0:
        return allowed
    center = allowed.center + clip(wanted.center - allowed.center, room)
    return Disc(center, wanted.radius) if claim.extent(center) <= wanted.radius else allowed
