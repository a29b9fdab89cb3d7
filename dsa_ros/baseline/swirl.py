"""Roundabouts, for robots that are all headed for the same place at the same time."""

import cmath
import math

from dsa_ros.baseline.dodge import P
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.safety.geometry import clip


def swirl(view: View, preferred: complex, horizon: float, spacing: Spacing) -> complex:
    here, speed = view.pose.position, abs(preferred)
    turns = []
    for other in view.neighbours:
        if other.parked:
            continue
        offset, way = other.position - here, other.lane - other.position
        closing = preferred - clip(way, speed)
        if not closing or not offset:
            continue
        miss = cmath.phase(offset / closing)  # positive when it will pass on the left
        distance = abs(offset)
        needed = math.asin(
            min((spacing.passing(other) + P["fol"] * speed * spacing.stopping_time) / distance, 1.0)
        )
        when = distance * math.cos(miss) / abs(closing)
        mine = abs(view.goal - here) if view.goal is not None else math.inf
        if abs(miss) < needed and when < P["sh"] and when * speed < min(abs(way), mine):
            turns.append((miss, needed))
    if len(turns) < P["many"]:
        return preferred
    if sum(miss / needed for miss, needed in turns) / len(turns) > -P["bias"]:
        turn = -max(needed - miss for miss, needed in turns)
    else:
        turn = max(needed + miss for miss, needed in turns)
    return preferred * cmath.rect(1.0, max(min(turn, P["maxa"]), -P["maxa"]))
