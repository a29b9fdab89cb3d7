"""Agreeing on a side to pass, without a word. Many robots that do so make a roundabout.

If two robots turn their velocities by the same angle, their relative velocity turns by that angle.
Each works the angle out from where both are headed, so both get the same answer, delay or not.
"""

import cmath
import math

from dsa_ros.baseline.lanes import last_rank_with
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.safety.geometry import clamp, clip

HORIZON = 2.0  # times the robot's look-ahead
BEHIND = -0.5  # cosine of the bearing beyond which a follower is left to look after itself
KEEP_RIGHT = 0.3  # it goes left only if more than this share of the way round is done already
FOLLOWING = 0.9  # of its own claim's length, added to the passing distance
EQUALS = 0.85  # of its own mission's length; a robot with less to do has to give way alone
SHARPEST = 1.3  # rad


def swirl(view: View, preferred: complex, look_ahead: float, rank: int, spacing: Spacing) -> float:
    """The angle by which to turn `preferred`, anticlockwise; 0 if all are set to miss."""
    here, speed = view.pose.position, abs(preferred)
    furthest = HORIZON * look_ahead * speed
    if view.goal is not None:
        furthest = min(furthest, abs(view.goal - here))
    meetings, last_equal = [], last_rank_with(EQUALS, rank)
    following = FOLLOWING * speed * spacing.stopping_time
    for other in view.neighbours:
        if other.parked or not 0 < other.rank <= last_equal:
            continue
        offset, way = other.position - here, other.lane - other.position
        closing, distance = preferred - clip(way, speed), abs(offset)
        if not closing or (offset / preferred).real * speed <= BEHIND * distance:
            continue
        approach = offset / closing  # its real part is the time until they are nearest
        miss = cmath.phase(approach)  # positive if the other will pass on the left
        apart, travel = spacing.passing(other) + following, speed * approach.real
        needed = math.asin(apart / distance if apart < distance else 1.0)
        if -needed < miss < needed and travel < furthest and travel < abs(way):
            meetings.append((miss, needed))
    if not meetings:
        return 0.0
    leaning = right = left = 0.0
    for miss, needed in meetings:
        leaning += miss / needed
        right, left = clamp(needed - miss, right, SHARPEST), clamp(needed + miss, left, SHARPEST)
    return -right if leaning > -KEEP_RIGHT * len(meetings) else left
