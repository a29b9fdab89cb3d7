"""A dead robot is a wall that never makes way."""

from dataclasses import replace

import pytest

from benchmarks.doors import two_rooms
from benchmarks.puzzles import box
from dsa_ros.baseline.floor import OpenFloor
from dsa_ros.baseline.navigator import Navigator
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import Neighbour, View
from dsa_ros.safety.pose import Pose
from dsa_ros.safety.walls import Walls
from dsa_ros.scenario import parse_scenario
from dsa_ros.sim import simulate


def errand(floor, doors, end=None):
    """`b` dies at (0, -1), between `a` and its goal. `c` stands by, to make a majority."""
    routes = {"a": (-1.6 - 1j, 1.6 - 1j), "b": (-1j, -1j), "c": (-1.6 + 1.6j, -1.6 + 1.6j)}
    robots = [
        {"name": name, "start": [start.real, start.imag, 0], "waypoints": [goal]}
        for name, (start, goal) in routes.items()
    ]
    fault = {"kind": "crash", "robots": ["b"], "start": 1} | ({"end": end} if end else {})
    document = {"model": "turtlebot3_burger", "duration": 70, "robots": robots, "faults": [fault]}
    if floor == "polygons":
        jambs = [-2, *[door + side for door in doors for side in (-0.3, 0.3)], 2]
        pieces = zip(jambs[::2], jambs[1::2], strict=True)
        document["obstacles"] = [box(-0.05, low, 0.05, high) for low, high in pieces]
        document["fence"] = box(-2, -2, 2, 2)
    return replace(parse_scenario(document), map=two_rooms(doors=doors) if floor == "map" else None)


@pytest.mark.parametrize("floor", ["open", "polygons", "map"])
def test_it_drives_round_a_dead_robot(floor):
    scenario = errand(floor, doors=(-1, 1))
    summary = simulate(scenario)
    assert (summary.violations, summary.reached) == (0, 3)
    assert simulate(replace(scenario, policy="off")).violations > 0


@pytest.mark.parametrize("floor", ["polygons", "map"])
def test_with_no_other_way_it_waits_without_asking_until_the_robot_is_back(floor):
    asked = []

    def watch(fleet):
        if fleet.members[0].state and fleet.members[0].state.asking:
            asked.append(fleet.time)

    summary = simulate(errand(floor, doors=(-1,), end=25), watch=watch)
    assert (summary.violations, summary.reached) == (0, 3)
    assert 25 < min(asked) < summary.makespan


def test_it_stands_still_while_its_goal_is_in_a_dead_robot_s_patch():
    scenario, speeds = errand("open", ()), []
    first, *others = scenario.robots
    scenario = replace(scenario, robots=(replace(first, waypoints=(0.1 - 1j,)), *others))
    simulate(scenario, watch=lambda fleet: speeds.append(abs(fleet.members[0].plant.velocity)))
    assert sum(speed > 0 for speed in speeds[400:]) < 0.4 * len(speeds[400:])


def test_it_remembers_a_dead_robot_until_it_sees_that_it_has_gone():
    robot = errand("open", ()).robots[0]
    spacing = Spacing(robot, 0.05)
    navigator = Navigator(OpenFloor(Walls(), spacing), spacing, sensing_radius=1.0)
    dead = Neighbour("b", 0j, 0j, 0.124, 0j, 0.3, parked=True)
    for time, (x, seen, straight) in enumerate(
        [(-0.9, [dead], False), (-20, [], False), (-0.9, [], True), (-20, [], True)]
    ):
        view = View(2 * time, Pose(2 * time, complex(x), 0j), 3 + 0j, seen)
        assert (navigator.steer(view, 3 + 0j, rank=1) == 3) == straight
