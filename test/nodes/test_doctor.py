"""One graph with every usual fault in it."""

import time

import pytest

SCENARIO = {
    "model": "turtlebot3_burger",
    "controller": "external",
    "cmd_vel_type": "twist",
    "robots": [{"name": name, "start": [0, y]} for y, name in enumerate("abc")],
}


@pytest.fixture(scope="module")
def findings(shared_lab):
    from geometry_msgs.msg import Twist, TwistStamped
    from rosgraph_msgs.msg import Clock

    from dsa_ros.nodes import topics

    lab = shared_lab
    for name in "abb":
        lab.start(SCENARIO, robot=name)
    lab.listen(topics.Topic("/a/cmd_vel", TwistStamped, topics.reliable(1)))
    lab.teleop("a", stamped=True)
    lab.driver("b", stamp=lambda: time.time() - 86400)
    lab.listen(topics.Topic("/b/cmd_vel", Twist, topics.latched(1)))
    topics.Topic("/b/cmd_vel", Twist, topics.latched(1)).publisher(lab.node)
    topics.Topic("/clock", Clock, topics.reliable(1)).publisher(lab.node)
    a, b = lab.robot("a"), lab.robot("b")
    lab.wait(lambda: a.cause == "no pose yet" and len({s.session for s in b.statuses}) == 2)
    status, output = lab.dsa("doctor", lab.write(SCENARIO))
    assert status == 1
    lines = output.splitlines()
    return list(zip(lines[::2], lines[1::2], strict=True))


@pytest.mark.parametrize(
    ("problem", "fix"),
    [
        ("a: no odometry: nothing publishes /a/odom", "odom_topic"),
        ("a: type mismatch: /a/cmd_vel is Twist here", "cmd_vel_type: twist_stamped"),
        ("a: type mismatch: /a/cmd_vel_in is Twist here", "cmd_vel_in_type: twist_stamped"),
        ("b: QoS mismatch with /lab on /b/cmd_vel", "on /lab"),
        ("b: /lab publishes on /b/cmd_vel, and so bypasses the mux", "/b/cmd_vel_in"),
        ("b: is duplicated", "its own"),
        ("b: mixed clocks: /b/odom is stamped -86,4", "synchronise"),
        ("a: mixed clocks: /clock is published", "use_sim_time:=true"),
        ("c: is missing", "dsa retire c"),
    ],
)
def test_fault_is_named_with_its_fix(findings, problem, fix):
    assert any(found.startswith(problem) and fix in advice for found, advice in findings), findings


def test_sound_parts_are_not_blamed(findings):
    blamed = ("a: is duplicated", "a: QoS", "b: no odometry", "b: type", "a: /")
    assert [found for found, _ in findings if found.startswith(blamed)] == []
