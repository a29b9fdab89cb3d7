"""Where many robots make for one spot at one time, all go round it anticlockwise.

Taking turns there would take as long as there are robots.
"""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsa_ros.baseline.intent import Other
from dsa_ros.baseline.route import Points, to_segments

FEWEST = 5  # robots; fewer are quicker taking turns
HEADWAY = 1.4  # least gaps from one robot to the next on the ring
WIDEST = 0.97  # of the way from the middle to the robot or its goal; a slow link needs that
ARC_STEP = 0.25  # rad between corners


class Roundabout(NamedTuple):
    middle: complex
    radius: float
    widest: float  # m, that the radius may grow to
    others: frozenset[str]

    def joined(self, room: float, others: Sequence[Other]) -> "Roundabout":
        """With those who turn out to make for its middle too, and wide enough for all."""
        members = [o for o in others if o.name in self.others or self._draws(o)]
        gap = room + max((other.room for other in members), default=0.0)
        radius = min(HEADWAY * (len(members) + 1) * gap / math.tau, self.widest)
        names = self.others | {other.name for other in members}
        return self._replace(radius=max(radius, self.radius), others=names)

    def _draws(self, other: Other) -> bool:
        """Its straight way leads through the ring, and it has set out to the right."""
        if other.goal is None or len(other.points) < 4:
            return False
        here, soon = other.points[0] - self.middle, other.points[3] - self.middle
        through = to_segments(np.array(0j), here, other.goal - self.middle) < self.radius
        return bool(through and (soon * here.conjugate()).imag > abs(soon - here) * abs(here) / 3)

    def corners(self, here: complex, goal: complex) -> Points:
        """Onto the ring and along it. Empty once the straight way to the goal is clear."""
        (near, start), (far, end) = (cmath.polar(p - self.middle) for p in (here, goal))
        start += math.acos(min(self.radius / (near or self.radius), 1.0))
        sweep = (end - math.acos(min(self.radius / far, 1.0)) - start) % math.tau
        angles = np.arange(ARC_STEP, sweep if sweep < math.pi else 0.0, ARC_STEP)
        return np.asarray(self.middle + self.radius * np.exp(1j * (start + angles)))


def find_roundabout(
    here: complex, goal: complex, room: float, sight: float, others: Sequence[Other]
) -> Roundabout | None:
    """If all drove straight to their goals at one speed, and met within `sight`."""
    meetings: list[tuple[complex, Other]] = []
    way = goal - here
    for other in others:
        there = complex(other.points[0])
        theirs = 0j if other.goal is None else other.goal - there
        if way and theirs and abs(closing := way / abs(way) - theirs / abs(theirs)) > 0.1:
            travel = ((there - here) / closing).real
            missed_by = abs(there - here - closing * travel)
            if 0 < travel < min(sight, abs(way), abs(theirs)) and missed_by < room + other.room:
                meetings.append((here + way / abs(way) * travel, other))
    if len(meetings) + 1 < FEWEST:
        return None
    middle = sorted((place for place, _ in meetings), key=lambda p: abs(p - here))[
        len(meetings) // 2
    ]
    met = [other for place, other in meetings if abs(place - middle) < room + other.room]
    widest = WIDEST * min(abs(middle - here), abs(middle - goal))
    if len(met) + 1 < FEWEST or widest < 2 * room:
        return None
    return Roundabout(middle, 0.0, widest, frozenset(o.name for o in met)).joined(room, others)
