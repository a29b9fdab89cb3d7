"""A robot's place in the order in which robots go."""

from collections.abc import Sequence

from dsa_ros.baseline.intent import FIRST, Other, Role, make_rank, ticket_of

BOXED_IN = 3  # searches in a row that find no way out, before it takes right of way
DEADLOCK = 3  # times that it takes right of way from one robot, before it reports a deadlock


class Priority:
    """For each goal a robot draws a ticket, as at a counter, and lower tickets go first.

    A new ticket is higher than the robot's last, and no lower than any that it hears of. So a robot
    that is kept waiting soon has the lowest, and no clocks need agree.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._ticket, self._seconds = 0, 0.0
        self._boxed_in = 0
        self._overtaken: list[str] = []
        self.role = Role.IDLE
        self.taken = 0  # the rank that it has taken, to get out of a dead end

    @property
    def rank(self) -> int:
        return self.taken or make_rank(self.role, self._ticket, self._seconds)

    @property
    def deadlocked_with(self) -> str:
        names = self._overtaken
        return names[-1] if names and names.count(names[-1]) >= DEADLOCK else ""

    def set_out(self, seconds: float, others: Sequence[Other]) -> None:
        """On a journey that takes so long."""
        self._ticket = max([self._ticket + 1, *(ticket_of(other.rank) for other in others)])
        self._seconds = seconds
        self.settle()

    def settle(self) -> None:
        self.taken, self._overtaken = 0, []

    def yields_to(self, other: Other) -> bool:
        if other.rank > FIRST and self.role is Role.IDLE and len(other.points) == 1:
            return False  # one that stands is asked to move by this one's intent
        return (other.rank, other.name) < (self.rank, self._name)

    def searched(self, trapped_by: Other | None) -> bool:
        """True if it now goes just before the robot that it cannot get out of the way of."""
        self._boxed_in = self._boxed_in + 1 if trapped_by else 0
        if trapped_by is None or self._boxed_in < BOXED_IN:
            return False
        self.taken, self._boxed_in = trapped_by.rank - 1, 0
        self._overtaken = [*self._overtaken[-4 * DEADLOCK :], trapped_by.name]
        return True
