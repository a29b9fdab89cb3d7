"""The neighbours that controllers are shown."""

import math

from dsa_ros.controllers.interface import Neighbour
from dsa_ros.safety.roster import Roster

LONGEST_GUESS = 1.0  # s for which a silent robot is taken to have kept its velocity
_new = tuple.__new__  # takes half the time of a named tuple's own constructor


def neighbours(
    roster: Roster, now: float, position: complex, sensing_radius: float, extrapolate: bool
) -> list[Neighbour]:
    """The robots within `sensing_radius`, where they probably are by now."""
    found = []
    for peer in roster.peers.values():
        state = peer.state
        if peer.retired:
            if peer.stands and abs(peer.stands.center - position) < sensing_radius:
                at = peer.stands.center
                found.append(Neighbour(peer.name, at, 0j, peer.body, *peer.stands, parked=True))
            continue
        if state is None or abs(state.position - position) >= sensing_radius:
            continue
        there, age = state.position, now - peer.heard
        if peer.lead < math.inf:
            bound = roster.age(peer, state.stamp, now)
            center, radius = state.promise.at(0.0 if state.parked else bound, peer.growth)
            age = (age + bound) * 0.5  # the bound counts a round trip, and the arrival time none
        else:
            center, radius = there, state.spare
        if extrapolate:
            there += state.velocity * (age if age < LONGEST_GUESS else LONGEST_GUESS)
        fields = (
            peer.name,
            there,
            state.velocity,
            peer.body,
            center,
            radius - state.spare,
            state.parked,
            state.lane,
            state.rank,
            state.asking,
        )
        found.append(_new(Neighbour, fields))
    return found
