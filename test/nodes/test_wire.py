"""Every field survives the trip through a serialised message."""

import dataclasses
import random

import pytest

from dsa_ros.baseline.intent import Intent
from dsa_ros.baseline.interface import Advice, Request
from dsa_ros.controllers import Acceleration, Neighbour, Twist, Velocity, View
from dsa_ros.controllers.loading import Answer
from dsa_ros.robot.intents import StateWithIntent
from dsa_ros.safety.command import Command
from dsa_ros.safety.lease import Duty, Lease
from dsa_ros.safety.mux import Decision
from dsa_ros.safety.pose import Pose
from dsa_ros.safety.promise import Promise
from dsa_ros.safety.state import Beacon, Echo, State
from dsa_ros.safety.votes import Charter, Vote, deal

serialization = pytest.importorskip("rclpy.serialization")
wire = pytest.importorskip("dsa_ros.nodes.wire")
lease_wire = pytest.importorskip("dsa_ros.nodes.lease_wire")


def sent(message):
    return serialization.deserialize_message(
        serialization.serialize_message(message), type(message)
    )


LEASE = Lease(2**32 - 1, 0, 2**32 - 2, 1.5 - 2j, 0.5, 0.125, 4.0, Duty.PARKED)
RETIRED = Lease(7, 2, 0, 3j, 0.25, 0.125, 0.0, Duty.RETIRED)
VOTES = (Vote(0, "", 1, "a"), Vote(3, "b", 0, "b"), Vote(1, "b", 9, "a"))
BEACON = Beacon("a", 5, 6, 2**64 - 1, {"a": LEASE, "b": RETIRED}, Charter(2, 77), True, VOTES, True)


def test_state():
    promise = Promise(0.1 + 0.2j, 0.3, 0.04 - 0.05j, 0.6)
    proof = ("r", 2**32 - 1, 3e5 + 0.1, promise, {7: Echo(0.1, 0.7, 3)}, LEASE, 0.22, 4)
    hints = (True, True, True, 1.1 + 2.2j, 0.5 - 0.25j, 3 + 4j, 2**31 - 1, True, 0.125)
    assert len(proof + hints) == len(dataclasses.fields(State))
    state = StateWithIntent(
        *proof, *hints, Intent((1 + 2j, 1.5 + 2j), 0.75, proof[2] - 0.25, 0.125)
    )
    message = lease_wire.write_peer_state(state, LEASE, wire.write_state(state, 2**63, 0))
    assert lease_wire.read_peer_state(sent(message)) == state
    message.intent[1] = float("nan")
    with pytest.raises(lease_wire.MalformedError):
        lease_wire.read_peer_state(sent(message))


def test_beacon():
    assert lease_wire.read_beacon(sent(lease_wire.write_beacon(BEACON, 1, 0))) == BEACON


def test_a_lease_only_grows_on_the_wire_and_only_once():
    def passed_on(lease):
        return lease_wire.read_leases(sent(lease_wire.write_leases({"a": lease})))["a"]

    dice = random.Random(0)
    for _ in range(200):
        center = complex(dice.gauss(0, 100), dice.gauss(0, 100))
        lease = Lease(1, 0, 1, center, *(dice.random() for _ in range(3)))
        heard = passed_on(lease)
        assert abs(heard.center - center) + lease.radius <= heard.radius < lease.radius + 1e-4
        assert (heard.body >= lease.body, heard.lifetime >= lease.lifetime) == (True, True)
        assert passed_on(heard) == heard


def test_the_beacon_of_30_robots_fits_one_frame():
    names = [f"tb{number}" for number in range(30)]
    beacon = BEACON._replace(leases=dict.fromkeys(names, LEASE), votes=deal(names)[1])
    headers = 20 + 8 + 130  # IP, UDP and RTPS
    assert (
        len(serialization.serialize_message(lease_wire.write_beacon(beacon, 1, 0))) < 1500 - headers
    )


@pytest.mark.parametrize("column", ["numbers", "rows", "flags", "vote_holders", "vote_eras"])
def test_a_beacon_whose_columns_do_not_fit_is_refused(column):
    message = lease_wire.write_beacon(BEACON, 1, 0)
    getattr(message if column.startswith("vote") else message.leases, column).pop()
    with pytest.raises(lease_wire.MalformedError):
        lease_wire.read_beacon(message)


@pytest.mark.parametrize("goal", [None, 0j, 1 - 2j])
def test_request(goal):
    other = ("a", 1 + 2j, 3 + 4j, 0.5, 6 + 7j, 0.8, True, 9 + 1j, 2**31 - 1, True)
    assert len(other) == len(Neighbour._fields)
    neighbours = [Neighbour(*other), Neighbour("b", 0j, 0j, 0.1, 0j, 0.0)]
    request = Request(View(5.5, Pose(5.4, 1 + 1j, 2 + 3j, 0.4, 0.5), goal, neighbours, True), 1j)
    assert wire.read_request(sent(wire.write_view(*request))) == request


@pytest.mark.parametrize(
    "proposal", [None, Acceleration(1 + 2j), Velocity(1 + 2j), Twist(1.0, 2.0)]
)
def test_answer_and_advice(proposal):
    answer, advice = Answer(1.5, proposal, "why"), Advice(1.5, proposal, True, True)
    read = wire.read_answer(sent(wire.write_answer(answer)))
    assert (read, type(read.proposal)) == (answer, type(proposal))
    assert wire.read_advice(sent(wire.write_advice(advice))) == advice


@pytest.mark.parametrize("command", [Command(1 + 2j, 0.3, -0.4), Command(stop=True)])
def test_decision(command):
    decision = (Decision(2.5, command), 0.1 + 0.2j)
    assert wire.read_decision(sent(wire.write_decision(*decision))) == decision


@pytest.mark.parametrize("yaw", [-3.0, 0.0, 1.2])
def test_yaw_is_read_from_a_tilted_pose(yaw):
    from geometry_msgs.msg import Pose as PoseMessage

    from dsa_ros.nodes.planar import quaternion_from_euler, read_pose

    pose = PoseMessage()
    q = pose.orientation
    q.x, q.y, q.z, q.w = map(float, quaternion_from_euler(0.2, -0.3, yaw))
    assert read_pose(pose) == pytest.approx((0, yaw))
