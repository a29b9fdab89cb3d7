import cmath
import random
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from benchmarks.doors import AMCL, two_rooms
from dsa_ros.baseline import roadmap
from dsa_ros.baseline.distance_field import DistanceField
from dsa_ros.baseline.floor import make_floor
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.robot.walls import walls
from dsa_ros.safety.geometry import Wall
from dsa_ros.scenario import parse_scenario
from dsa_ros.scenario.model import Circle, FloorMap
from dsa_ros.sim import simulate

LONE = parse_scenario(AMCL | {"robots": [{"name": "a", "start": [0, 0, 0]}]})
SPACING = Spacing(LONE.robots[0], LONE.period)


def floor_of(floor_map, **keys):
    return make_floor(walls(replace(LONE, map=floor_map, **keys)), floor_map, SPACING)


def crossing(route, turn=1):
    """Where a route crosses the wall between the two rooms."""
    a, b = next((a, b) for a, b in pairwise(np.array(route) / turn) if a.real < 0 <= b.real)
    return a.imag - a.real * (b - a).imag / (b - a).real


@pytest.mark.parametrize("resolution", [0.05, 0.6])
def test_the_field_is_the_distance_to_the_nearest_wall(resolution):
    dice = random.Random(0)
    blocked = bytes(index < 40 or dice.random() < 0.05 for index in range(400))
    floor_map = FloorMap("m", resolution, 2 - 1j, 0.7, 20, 20, blocked)
    cell = cmath.rect(resolution, 0.7)
    post = Circle(floor_map.origin + cell * (9 + 9j), 0.1)
    every = walls(replace(LONE, map=floor_map, obstacles=(post,))).all
    field = DistanceField(floor_map, every[:1])
    for index in dice.sample(range(400), 200):
        point = floor_map.origin + cell * complex(index % 20 + dice.random(), index // 20 + 0.3)
        exact = 0 if blocked[index] else max(min(wall.distance(point) for wall in every), 0)
        assert field(np.array([point]))[0] == approx(exact, abs=field.resolution / 2)


@pytest.mark.parametrize("half", [2.0, 9.0, 25.0])
@pytest.mark.parametrize("angle", [0.0, 0.3, 0.8, 1.3])
def test_a_route_takes_the_middle_of_a_door_however_large_the_floor(half, angle):
    turn = cmath.rect(1, angle)
    floor = floor_of(two_rooms(turn, half, doors=(0.35,)))
    start, goal = turn * (-1 - 1j), turn * (1 - 1j)
    route = [start, *floor.route(start, goal, ())]
    assert crossing(route, turn) == approx(0.35, abs=0.05)
    assert not any(floor.obstruction(a, b) for a, b in pairwise(route))
    assert len(floor._roadmap.points) < 1.1 * roadmap.MOST_NODES


def test_obstacles_beside_a_map_count_and_are_named():
    floor = floor_of(two_rooms(doors=(-1, 1)), obstacles=(Circle(-1j, 0.1),))
    assert floor.obstruction(-1 - 1j, 1 - 1j) == "obstacles[0]"
    assert floor.obstruction(-1, 1) == "map"
    assert crossing([-1 - 1j, *floor.route(-1 - 1j, 1 - 1j, ())]) == approx(1, abs=0.05)


def test_a_door_with_a_dead_robot_in_it_is_taken_only_if_there_is_no_other():
    dead = (Wall("b", -1j, -1j, 0.5),)
    for doors, taken in (((-1, 1), 1), ((-1,), -1)):
        route = floor_of(two_rooms(doors=doors)).route(-1 - 1j, 1 - 1j, dead)
        assert crossing([-1 - 1j, *route]) == approx(taken, abs=0.07)


@pytest.mark.parametrize("blocked", [two_rooms(doors=(9,)).blocked, 6400 * b"\1"], ids=range(2))
def test_with_no_way_the_route_is_the_goal_alone(blocked):
    floor = floor_of(replace(two_rooms(), blocked=blocked))
    assert floor.route(-1 + 0j, 1 + 0j, ()) == [1]


def pillars():
    """Nine in a square room, spaced as in the TurtleBot3 world."""
    steps = (np.arange(100) + 0.5) * 0.05 - 2.5
    cells = steps + 1j * steps[:, None]
    centers = [1.1 * complex(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]
    blocked = np.any([abs(cells - center) < 0.17 for center in centers], axis=0)
    return FloorMap("pillars", 0.05, -2.5 - 2.5j, 0.0, 100, 100, blocked.tobytes())


def test_four_burgers_swap_sides_through_pillars():
    places = [complex(x, y) for x in (-1.9, 1.9) for y in (-0.55, 0.55)]
    robots = [
        {"name": f"r{k}", "start": [p.real, p.imag, cmath.phase(-p)], "waypoints": [-p]}
        for k, p in enumerate(places)
    ]
    scenario = replace(parse_scenario(AMCL | {"robots": robots}), map=pillars())
    summary = simulate(scenario)
    assert (summary.violations, summary.reached) == (0, 4)
    assert simulate(replace(scenario, policy="off")).violations > 0


def test_a_robot_without_a_map_does_not_load_scipy():
    code = "import sys, dsa_ros.robot.baselines; print('scipy.ndimage' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
