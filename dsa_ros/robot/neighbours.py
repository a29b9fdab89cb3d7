"""The neighbours that controllers are shown."""

import math

from dsa_ros.controllers.interface import Neighbour
from dsa_ros.safety.roster import Roster

LONGEST_GUESS = 1.0  # s for which a silent robot is taken to have kept its velocity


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
        age = now - peer.heard
        center, radius = state.position, 0.0
        if peer.lead < math.inf and (reach := roster.reach(peer, now)):
            center, radius = reach.center, reach.radius - state.spare
            # The bound counts a round trip and the arrival time none, so split the difference.
            age = (age + roster.age(peer, state.stamp, now)) / 2
        there = state.position + state.velocity * min(age, LONGEST_GUESS) * extrapolate
        motion = (peer.name, there, state.velocity, peer.body)
        traffic = (state.parked, state.lane, state.rank, state.asking)
        found.append(Neighbour(*motion, center, radius, *traffic))
    return found
