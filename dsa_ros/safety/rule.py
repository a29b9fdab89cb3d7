"""The rule: which claims a robot may take, given what the others may have claimed."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from dsa_ros.safety.geometry import Hull, Wall

SLACK = 1e-6  # m kept beyond the limit, which pays for floating-point rounding
ROUNDING = 1e-14  # m; rounding alone can move a standing robot's claim by this much


@dataclass(slots=True)
class Reach:
    """A disc that holds every claim that robot `name` can have taken by now."""

    name: str
    center: complex
    radius: float
    body: float  # that robot's own radius
    age: float = 0.0  # s for which it has grown; 0 if it does not grow


class Verdict(NamedTuple):
    cause: str  # why the robot may not do this; empty if it may
    limiting: str = ""  # the robot or wall that refused it, or else came nearest to doing so
    margin: float = math.inf  # m between the claim and what the rule asks

    def __str__(self) -> str:
        return f"{self.cause}: {self.limiting}" if self.cause and self.limiting else self.cause


PASSED = Verdict("")


def judge_walls(claim: Hull, radius: float, walls: Iterable[Wall]) -> Verdict:
    """Does a robot of `radius` stay clear of every wall, anywhere in `claim`?"""
    verdict = PASSED
    for wall in walls:
        gap = claim.wall_distance(wall) - radius
        if not gap >= SLACK:
            return Verdict("too near a wall", wall.name, gap)
        if gap < verdict.margin:
            verdict = Verdict("", wall.name, gap)
    return verdict


def judge_robots(
    claim: Hull, anchor: Hull | None, radius: float, reaches: Iterable[Reach]
) -> Verdict:
    """Is `claim` clear of each reach, or else nowhere nearer to it than `anchor` is?"""
    verdict = PASSED
    for reach in reaches:
        gap = claim.distance(reach.center) - reach.radius - reach.body - radius
        if not (gap >= SLACK or (anchor is not None and retreats(claim, anchor, reach))):
            return Verdict("too near a robot", reach.name, gap)
        if gap < verdict.margin:
            verdict = Verdict("", reach.name, gap)
    return verdict


def retreats(claim: Hull, anchor: Hull, reach: Reach) -> bool:
    """Is `claim` nowhere nearer to any point of `reach` than `anchor` is? (Lemma 4.)

    Every direction u from the reach to `anchor` lies within `spread` of `axis`. It is enough that
    each corner of `claim` has a point of `anchor` with u·(corner − point) ≥ the growth in padding.
    """
    axis = anchor.points[0] - reach.center
    sizes = reach.radius + anchor.extent(anchor.points[0]) - anchor.pad
    spread = math.asin(sizes / abs(axis)) if sizes < abs(axis) else math.pi

    def least_gain(step: complex) -> float:
        angle = abs(cmath.phase(step * axis.conjugate())) + spread
        return abs(step) * math.cos(min(angle, math.pi))

    needed = claim.pad - anchor.pad - ROUNDING
    return all(
        any(least_gain(corner - point) >= needed for point in anchor.points)
        or least_gain(corner - anchor.nearest(corner)) >= needed
        for corner in claim.points
    )
