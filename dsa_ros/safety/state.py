"""What a robot tells the fleet on every tick."""

import cmath
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from dsa_ros.safety.promise import Promise


class Echo(NamedTuple):
    """'I hold your state stamped `stamp`, and had it by the time my clock read `heard`.'"""

    stamp: float
    heard: float


@dataclass(slots=True)
class State:
    name: str
    session: int  # random, and new each time the robot's software starts
    terms: int  # a digest of everything in the scenario that safety depends on
    stamp: float  # s on the sender's own clock
    promise: Promise
    parked: bool  # its promise does not grow until every robot has echoed a later state
    signed_off: bool  # parked, and this session will never move again
    waiting: bool  # it lacks an echo, so everyone is to send one
    echoes: Mapping[int, Echo]  # by the session that they answer
    # The rest is for controllers. The guarantee does not use it.
    position: complex = 0j
    velocity: complex = 0j
    lane: complex = 0j  # where it is headed
    rank: int = 0  # the lower of two ranks has right of way
    asking: bool = False  # it is stuck, and asks for the way to `lane` to be cleared
    spare: float = 0.0  # m of the promise's radius that it gives up when others come near
    finite: bool = field(init=False, repr=False)

    def __post_init__(self) -> None:
        promise = self.promise
        numbers = self.stamp + promise.radius + promise.course_time + self.spare
        vectors = promise.center + promise.course + self.position + self.velocity + self.lane
        self.finite = cmath.isfinite(vectors + numbers)
