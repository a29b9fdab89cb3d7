"""The bounds within which the whole protocol is searched. Each stresses some kinds of event."""

from verification.spin import A, B, Bounds, C

EVERYONE = 1 << A | 1 << B | 1 << C

# A and B differ only in their names, so where one of them restarts or holds most votes, it is A.
SEARCHES = {
    "three leases": Bounds(3, 3, states=True),
    "late messages": Bounds(2, 1, states=True, late_beacon=True, late_state=True),
    "late beacons and a hand-over": Bounds(2, 2, handovers=1, late_beacon=True),
    "echoes and a hand-over": Bounds(2, 2, states=True, handovers=1),
    "two hand-overs": Bounds(2, 1, handovers=2),
    "both restart": Bounds(2, 2, states=True, restarts=1 << A | 1 << B),
    "all restart": Bounds(2, 1, restarts=EVERYONE),
    "a restart and a late state": Bounds(2, 2, states=True, restarts=1 << A, late_state=True),
    "a voter restarts": Bounds(2, 2, restarts=1 << C, handovers=1),
    "a majority restarts": Bounds(2, 2, states=True, restarts=1 << A, major=A),
    "a word and echoes": Bounds(2, 1, states=True, words=1),
    "a word and a restart": Bounds(2, 1, words=1, restarts=1 << A),
    "a word and a hand-over": Bounds(words=1, handovers=1, major=C),
    "a word and a late beacon": Bounds(words=1, late_beacon=True),
    "two words": Bounds(1, 1, 1, words=2),
    "two words on a majority": Bounds(words=2, major=C),
    "a joiner": Bounds(2, 2, states=True, handovers=1, join=True),
}
