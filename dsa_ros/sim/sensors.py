"""A robot's imperfect clock."""

from typing import NamedTuple


class Clock(NamedTuple):
    offset: float
    rate: float

    def read(self, time: float) -> float:
        return self.offset + self.rate * time
