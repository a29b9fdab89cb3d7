"""What robots make of each other's states, and of an operator's word about one of them."""

import copy
import math

import pytest

SCENARIO = {
    "model": "turtlebot3_burger",
    "controller": "external",
    "cmd_vel_type": "twist",
    "robots": [{"name": "a", "start": [0, 0]}, {"name": "b", "start": [0, 0.8]}],
}


@pytest.fixture
def fleet(lab):
    """The robots, whose drivers are up and whose controllers want to drive."""
    for name in "ab":
        lab.teleop(name).command = (0.1, 0.0)
    robots = [lab.robot(name) for name in "ab"]
    for name, robot in zip("ab", robots, strict=True):
        robot.driver = lab.driver(name)
    return robots


def test_robots_whose_scenarios_differ_stand_still_and_say_how(lab, fleet):
    lab.start(SCENARIO, robot="a")
    other = copy.deepcopy(SCENARIO)
    other["robots"][0]["max_speed"] = 0.1
    lab.start(other, robot="b", policy="off")
    lab.wait(lambda: all(robot.cause == "scenario differs" and robot.detail for robot in fleet))
    assert "policy is certified here but off on b" in fleet[0].detail
    assert "a.max_speed is 0.1 here but 0.211 on a" in fleet[1].detail
    assert {command.linear.x for command in fleet[0].driver.commands} == {0.0}
    lab.wait(lambda: fleet[1].driver.speed == 0)


def test_bad_states_are_reported_and_free_nobody_but_an_operator_does(lab, fleet):
    from dsa_ros.nodes import topics

    a, b = fleet
    states, reports = lab.listen(topics.STATES), lab.listen(topics.DIAGNOSTICS)
    for name in "ab":
        lab.start(SCENARIO, robot=name)
    lab.wait(lambda: a.mode == b.mode == "AC")
    assert lab.dsa("retire", "b", "--removed")[0] == 1  # it is running

    lab.supervisors.pop().children["b.decision_module"].kill()
    lab.spin(4.0)  # in which the silent robot's reach grows over the other
    lab.wait(lambda: a.limiting == "b" and a.driver.speed == 0)
    last = next(state for state in reversed(states) if state.name == "b")
    forgeries = {
        "replayed": {"parked": True},
        "foreign": {"name": "c"},
        "non-finite": {"stamp": last.stamp + 1, "promise_x": math.nan, "parked": True},
        "impossible": {"stamp": last.stamp + 1, "promise_x": 50.0, "parked": True},
        "duplicate name": {"name": "a"},
    }
    publisher = topics.STATES.publisher(lab.node)
    a.driver.commands.clear()
    for reason, changes in forgeries.items():
        forged = copy.deepcopy(last)
        for field, value in changes.items():
            setattr(forged, field, value)
        while reason not in a.rejected_reasons:
            assert len(a.driver.commands) < 600, f"no {reason} in {a.rejected_reasons}"
            publisher.publish(forged)
            lab.spin(0.1)
    lab.wait(lambda: "duplicate name" in reports[-1].status[0].message)
    assert {command.linear.x for command in a.driver.commands} == {0.0}

    assert lab.dsa("retire", "b", "--at", 0, 0.8) == (0, "b is retired by: a\n")
    a.wait_for(mode="AC", retired=["b"])


def test_robot_that_shuts_down_cleanly_holds_nobody_up(lab, fleet):
    a, b = fleet
    lab.start(SCENARIO, robot="a", split=True)
    lab.start(SCENARIO, robot="b")
    lab.wait(lambda: a.mode == b.mode == "AC")
    lab.stop(lab.supervisors[1])
    lab.spin(4.0)  # in which a silent robot's reach would have grown by 0.9 m
    lab.wait(lambda: a.driver.speed == 0.1)

    # Split, the mux outlives the decision module, and needs no watchdog to stop the rover.
    with lab.frozen("a.watchdog", "a.decision_module"):
        lab.wait(lambda: a.driver.speed == 0)
