"""The roster: what one robot knows of each of the others, and how old that knowledge can be."""

import cmath
import math
from collections import Counter
from dataclasses import dataclass

from dsa_ros.safety.geometry import Disc
from dsa_ros.safety.limits import Limits
from dsa_ros.safety.promise import growth
from dsa_ros.safety.rule import SLACK, Reach, Verdict
from dsa_ros.safety.state import Echo, State

QUARANTINE = 1.0  # s for which a second session under one name stops the robot
RETIRE_SILENCE = 2.0  # s of silence before a robot can be retired


@dataclass(slots=True)
class Peer:
    name: str
    body: float  # m, its radius
    growth: float  # m/s
    state: State | None = None  # its newest
    heard: float = -math.inf  # when that came
    since: float = math.inf  # only an echo of a later stamp shows that its session is alive
    echoed: float = -math.inf  # the latest of our stamps that it has echoed
    lead: float = math.inf  # its clock reads at most lead + rate·(our clock)
    doubt: str = "not heard from"  # why we wait for it, when we do
    retired: bool = False
    stands: Disc | None = None  # where the operator left it, if it is retired and on the floor


class Roster:
    def __init__(self, name: str, session: int, terms: int, clock_drift: float) -> None:
        self.name, self.session, self.terms = name, session, terms
        self.peers: dict[str, Peer] = {}
        self.rejected: Counter[str] = Counter()  # states that were refused, by reason
        self.rate = 1 + clock_drift
        self._twin_until = -math.inf
        self._turn = 0

    def enrol(self, name: str, limits: Limits) -> None:
        self.peers[name] = Peer(name, limits.radius, growth(limits))

    def hear(self, state: State, now: float) -> None:
        """Take in a state that had arrived by `now`, or count why it was refused."""
        peer = self.peers.get(state.name)
        if peer is None:
            self._hear_stranger(state, now)
        elif objection := self._update(peer, state, now):
            self.rejected[objection] += 1

    def age(self, peer: Peer, stamp: float, now: float) -> float:
        """The most that the peer's clock can have advanced since it read `stamp`. (Lemma 3.)"""
        return peer.lead + self.rate * now - stamp

    def obstacle_to_moving(self, now: float, awake_since: float) -> Verdict | None:
        """Nobody moves until every robot has acknowledged that it is here and awake."""
        if now < self._twin_until:
            return Verdict("duplicate name", self.name)
        for peer in self.peers.values():
            if peer.retired:
                continue
            if peer.state is None or peer.echoed <= peer.since:
                return Verdict(peer.doubt, peer.name)
            if peer.echoed < awake_since and not peer.state.signed_off:
                return Verdict("not acknowledged", peer.name)
        return None

    def reaches(self, now: float | None, center: complex, within: float) -> list[Reach]:
        """Each reach at the time `now` that, with its robot's body, comes `within` of `center`.

        With `now` None, each is as it was when its robot sent it. A robot that has left the floor
        has none, and nor has one that nothing is known of.
        """
        found = []
        for peer in self.peers.values():
            state = peer.state
            if state is not None and not peer.retired:
                age = 0.0 if state.parked or now is None else self.age(peer, state.stamp, now)
                there, radius = state.promise.at(age, peer.growth)
            elif peer.stands is not None:
                age, (there, radius) = 0.0, peer.stands
            else:
                continue
            if not abs(there - center) - radius - peer.body > within:
                found.append(Reach(peer.name, there, radius, peer.body, age))
        return found

    def echoes(self) -> dict[int, Echo]:
        """One for each robot that waits, and one for another in turn, which bounds clock drift."""
        self._turn = (self._turn + 1) % (len(self.peers) or 1)
        echoes = {}
        for index, peer in enumerate(self.peers.values()):
            state = peer.state
            if state is not None and (state.waiting or index == self._turn):
                echoes[state.session] = Echo(state.stamp, peer.heard)
        return echoes

    def retire(self, name: str, stands: Disc | None, now: float) -> bool:
        """An operator's word that a silent robot has left the floor, or stands inside a disc.

        It holds until that robot is heard again.
        """
        peer = self.peers.get(name)
        if peer is None or now - peer.heard < RETIRE_SILENCE:
            return False
        if stands is not None and not (cmath.isfinite(stands.center) and stands.radius >= 0):
            return False
        peer.retired, peer.stands = True, stands
        return True

    def _hear_stranger(self, state: State, now: float) -> None:
        if state.name != self.name:
            self.rejected["foreign"] += 1
        elif state.session != self.session:
            self.rejected["duplicate name"] += 1
            self._twin_until = now + QUARANTINE

    def _update(self, peer: Peer, state: State, now: float) -> str:
        if not state.finite:
            return "non-finite"
        if state.terms != self.terms:
            self._forget(peer, "scenario differs")
            return "scenario differs"
        if state.promise.radius < 0 or abs(state.promise.course) > peer.growth / 2 + SLACK:
            return "impossible"
        last = peer.state
        if last is None or last.session != state.session:
            return self._meet(peer, state, now)
        if state.stamp <= last.stamp:
            return "replayed"
        echoed, lead = peer.echoed, peer.lead
        if echo := state.echoes.get(self.session):
            if not (math.isfinite(echo.stamp + echo.heard) and echo.stamp <= now):
                return "impossible"
            echoed, lead = max(echoed, echo.stamp), min(lead, echo.heard - self.rate * echo.stamp)
        # No honest robot stamps a state in its own future, or leaves the promise that it made.
        moved = abs(state.promise.center - last.promise.center) - last.promise.radius
        from_the_future = state.stamp > lead + self.rate * now + SLACK
        if from_the_future or moved > peer.growth * (state.stamp - last.stamp) + SLACK:
            return "impossible"
        peer.state, peer.heard, peer.echoed, peer.lead = state, now, echoed, lead
        peer.retired = False
        return ""

    def _meet(self, peer: Peer, state: State, now: float) -> str:
        """A new session may be a restart, a replay or a twin. Trust waits for a fresh echo."""
        contested = peer.since < math.inf
        self._forget(peer, "restarted or duplicated" if contested else "not acknowledged")
        peer.state, peer.heard = state, now
        peer.since = now + QUARANTINE if contested else -math.inf
        return "restarted or duplicated" if contested else ""

    @staticmethod
    def _forget(peer: Peer, doubt: str) -> None:
        peer.state, peer.echoed, peer.lead, peer.doubt = None, -math.inf, math.inf, doubt
        peer.retired, peer.stands = False, None
