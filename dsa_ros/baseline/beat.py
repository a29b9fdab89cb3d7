"""The slower beat on which the baseline looks ahead. Slowing down is decided on every tick."""

import math

BEAT = 0.15  # s, at most; rounded down to whole periods


class Beat:
    """Two of these that read one clock beat together, in whichever process they are."""

    def __init__(self, period: float) -> None:
        self._length = period * max(math.floor(BEAT / period + 1e-9), 1)
        self._count = math.nan

    def struck(self, now: float) -> bool:
        """Whether a new beat has begun since the last call."""
        last, self._count = self._count, now // self._length
        return last != self._count
