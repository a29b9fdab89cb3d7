"""What a robot tells others of where it is going, and who has right of way."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from dsa_ros.baseline.route import Lengths, Points

# A rank has 32 bits: the role, then the ticket, then the journey's length.
TICKET_BITS, LENGTH_BITS = 19, 11
FIRST = 1  # the rank of a robot that never makes way; 0 is that of a disabled one


class Role(IntEnum):
    TRAVELLING = 1
    STEPPING_ASIDE = 2  # or coming back, or cut off from its goal
    IDLE = 3


class Intent(NamedTuple):
    """A timed path. The robot stays at its last point."""

    points: tuple[complex, ...]
    step: float  # s between the points
    start: float  # s on the sender's clock, at the first point
    room: float  # m round each point, for its body and its errors


class Other(NamedTuple):
    """Another robot, as far as traffic goes."""

    name: str
    rank: int
    room: float  # m round its centre that the rule keeps this robot's claim out of
    points: Points  # a single one if it stands
    times: Lengths  # s on this robot's clock
    goal: complex | None = None

    @property
    def fixed(self) -> bool:
        """It stands, and will not make way: it is dead, halted or waiting for a command."""
        return self.rank <= FIRST and len(self.points) == 1

    def at(self, times: Lengths) -> Points:
        return np.asarray(np.interp(times, self.times, self.points))


def make_rank(role: Role, ticket: int, seconds: float) -> int:
    """Among equal tickets the longest journey goes first, since it decides when all are done."""
    halves = min(round(2 * seconds), (1 << LENGTH_BITS) - 1)
    ticket = min(ticket, (1 << TICKET_BITS) - 2)
    return (((role << TICKET_BITS) + ticket + 1) << LENGTH_BITS) - 1 - halves


def ticket_of(rank: int) -> int:
    return (rank >> LENGTH_BITS) % (1 << TICKET_BITS)
