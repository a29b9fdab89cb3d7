"""Every field survives the trip through a serialised message."""

import dataclasses

import pytest

from dsa_ros.baseline.interface import Advice, Request
from dsa_ros.controllers import Acceleration, Neighbour, Twist, Velocity, View
from dsa_ros.controllers.loading import Answer
from dsa_ros.safety.command import Command
from dsa_ros.safety.mux import Decision
from dsa_ros.safety.pose import Pose
from dsa_ros.safety.promise import Promise
from dsa_ros.safety.state import Echo, State

serialization = pytest.importorskip("rclpy.serialization")
wire = pytest.importorskip("dsa_ros.nodes.wire")


def sent(message):
    return serialization.deserialize_message(
        serialization.serialize_message(message), type(message)
    )


def test_state():
    promise = Promise(0.1 + 0.2j, 0.3, 0.04 - 0.05j, 0.6)
    proof = ("r", 2**64 - 1, 2**63, 3e5 + 0.1, promise, True, True, True, {7: Echo(0.1, 0.7)})
    hints = (1.1 + 2.2j, 0.5 - 0.25j, 3 + 4j, 2**31 - 1, True, 0.125)
    assert len(proof + hints) == sum(field.init for field in dataclasses.fields(State))
    state = State(*proof, *hints)
    assert wire.read_state(sent(wire.write_state(state, 0))) == state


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
    answer, advice = Answer(1.5, proposal, "why"), Advice(1.5, proposal, True, True, 1 + 2j, 9)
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
