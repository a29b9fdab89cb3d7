"""Between beacons, leases and the states that carry one, and their messages."""

import cmath
import itertools
import struct
from array import array
from collections.abc import Mapping

from dsa_msgs import msg

from dsa_ros.baseline.intent import Intent
from dsa_ros.nodes.wire import read_points, read_state, write_points
from dsa_ros.safety.lease import Duty, Lease
from dsa_ros.safety.state import Beacon, State
from dsa_ros.safety.votes import Charter, Vote

ROW = 5  # numbers for each lease; see Leases.msg
FLAGS = {
    Duty.ACTIVE: 0,
    Duty.PARKED: msg.Leases.PARKED,
    Duty.SIGNED_OFF: msg.Leases.SIGNED_OFF,
    Duty.RETIRED: msg.Leases.RETIRED,
    Duty.REMOVED: msg.Leases.REMOVED,
}
DUTIES = {flags: duty for duty, flags in FLAGS.items()}
FLOAT32 = struct.Struct("f")


class MalformedError(ValueError):
    """A message's arrays do not fit each other."""


def write_beacon(beacon: Beacon, file: int, emergency_stops: int) -> msg.Beacon:
    places = {name: index for index, name in enumerate(beacon.leases)}
    eras = [(i, vote.era, places[vote.heir]) for i, vote in enumerate(beacon.votes) if vote.era]
    return msg.Beacon(
        name=beacon.name,
        session=beacon.session,
        serial=beacon.serial,
        terms=beacon.terms,
        file=file,
        emergency_stops=emergency_stops,
        urgent=beacon.urgent,
        leases=write_leases(beacon.leases),
        established=beacon.established,
        founders=beacon.charter.founders,
        charter=beacon.charter.digest,
        vote_holders=array("H", [places[vote.holder] for vote in beacon.votes]),
        vote_moves=array("I", [vote.moves for vote in beacon.votes]),
        vote_eras=array("H", itertools.chain(*eras)),
    )


def read_beacon(m: msg.Beacon) -> Beacon:
    leases = read_leases(m.leases)
    names = list(leases)
    try:
        records = zip(m.vote_moves, m.vote_holders, strict=True)
        votes = [Vote(0, "", moves, names[holder]) for moves, holder in records]
        for start in range(0, len(m.vote_eras), 3):
            index, era, heir = m.vote_eras[start : start + 3]
            votes[index] = votes[index]._replace(era=era, heir=names[heir])
    except (ValueError, IndexError) as error:
        raise MalformedError from error
    charter = Charter(m.founders, m.charter)
    return Beacon(
        m.name, m.session, m.serial, m.terms, leases, charter, m.established, tuple(votes), m.urgent
    )


def write_peer_state(state: State, lease: Lease, written: msg.State) -> msg.PeerState:
    m = msg.PeerState(
        state=written,
        lease=write_leases({state.name: lease}),
        growth=state.growth,
        placement=state.placement,
        echoed_leases=array("I", [echo.lease for echo in state.echoes.values()]),
    )
    if intent := getattr(state, "intent", None):
        m.intent, m.intent_room = write_points(intent.points), intent.room
        m.intent_step, m.intent_age = intent.step, state.stamp - intent.start
    return m


def read_peer_state(m: msg.PeerState) -> State:
    state = read_state(m.state)
    state.lease = read_leases(m.lease).get(state.name)
    if state.lease is None or len(m.echoed_leases) != len(state.echoes):
        raise MalformedError
    numbered = zip(state.echoes.items(), m.echoed_leases, strict=True)
    state.echoes = {session: echo._replace(lease=number) for (session, echo), number in numbered}
    state.growth, state.placement = m.growth, m.placement
    if points := read_points(m.intent):
        numbers = sum(points) + m.intent_step + m.intent_age + m.intent_room
        if not (cmath.isfinite(numbers) and m.intent_step > 0 and m.intent_room >= 0):
            raise MalformedError
        state.intent = Intent(points, m.intent_step, state.stamp - m.intent_age, m.intent_room)
    return state


def write_leases(leases: Mapping[str, Lease]) -> msg.Leases:
    rows = array("f")
    for lease in leases.values():
        center = complex(_rounded(lease.center.real), _rounded(lease.center.imag))
        sizes = (lease.radius + abs(center - lease.center), lease.body, lease.lifetime)
        rows.extend((center.real, center.imag, *map(_rounded_up, sizes)))
    return msg.Leases(
        names=" ".join(leases),
        numbers=array("I", [lease.number for lease in leases.values()]),
        sessions=array("I", [lease.revision or lease.session for lease in leases.values()]),
        flags=array("B", [FLAGS[lease.duty] for lease in leases.values()]),
        rows=rows,
    )


def read_leases(m: msg.Leases) -> dict[str, Lease]:
    leases = {}
    try:
        columns = zip(m.names.split(), m.numbers, m.sessions, m.flags, strict=True)
        for index, (name, number, session, flags) in enumerate(columns):
            x, y, radius, body, lifetime = m.rows[ROW * index : ROW * (index + 1)]
            retired = DUTIES[flags] in (Duty.RETIRED, Duty.REMOVED)
            revision, session = (session, 0) if retired else (0, session)
            disc = (complex(x, y), radius, body)
            leases[name] = Lease(number, revision, session, *disc, lifetime, DUTIES[flags])
    except (ValueError, KeyError) as error:
        raise MalformedError from error
    return leases


def _rounded(value: float) -> float:
    return float(FLOAT32.unpack(FLOAT32.pack(value))[0])


def _rounded_up(size: float) -> float:
    """A lease may only grow on the wire, and no further when it is passed on."""
    return size if _rounded(size) == size else size * (1 + 2**-22)
