"""The slower beat on which the baseline looks ahead. Slowing down is decided on every tick."""

import math

BEAT = 0.15  # s, at most; rounded down to whole periods
NEW_WISH = 0.2  # relative change of the intent that cannot wait for the next beat


class Beat:
    """Two of these that read one clock beat together, in whichever process they are."""

    def __init__(self, period: float) -> None:
        self._length = period * max(math.floor(BEAT / period + 1e-9), 1)
        self._count, self._intent = math.nan, 0j

    def struck(self, now: float, intent: complex = 0j) -> bool:
        """Whether a new beat has begun, or the intent has changed, since it last said so."""
        count = now // self._length
        if count == self._count and abs(intent - self._intent) <= NEW_WISH * abs(intent):
            return False
        self._count, self._intent = count, intent
        return True
