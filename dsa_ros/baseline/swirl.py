"""Agreeing on a side to pass, without a word. Many robots that do so make a roundabout.

If two robots turn their velocities by the same angle, their relative velocity turns by that angle.
Each works the angle out from where both are headed, so both get the same answer, delay or not.
"""

import cmath
import math

from dsa_ros.baseline.lanes import mission_time
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.safety.geometry import clip, dot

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
    meetings, shortest = [], EQUALS * mission_time(rank)
    for other in view.neighbours:
        if other.parked or mission_time(other.rank) < shortest:
            continue
        offset, way = other.position - here, other.lane - other.position
        closing, distance = preferred - clip(way, speed), abs(offset)
        if not closing or dot(offset, preferred) <= BEHIND * speed * distance:
            continue
        miss = cmath.phase(offset / closing)  # positive if the other will pass on the left
        apart = spacing.passing(other) + FOLLOWING * speed * spacing.stopping_time
        needed = math.asin(min(apart / distance, 1.0))
        travel = speed * distance * math.cos(miss) / abs(closing)  # until they are nearest
        if abs(miss) < needed and travel < min(abs(way), furthest):
            meetings.append((miss, needed))
    if not meetings:
        return 0.0
    if sum(miss / needed for miss, needed in meetings) > -KEEP_RIGHT * len(meetings):
        return -min(max(needed - miss for miss, needed in meetings), SHARPEST)
    return min(max(needed + miss for miss, needed in meetings), SHARPEST)
