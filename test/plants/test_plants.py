import math

import pytest
from pytest import approx

from dsa_ros.plants import make_plant
from dsa_ros.safety.command import STOP, Command
from dsa_ros.scenario import parse_scenario


def plant(model, **keys):
    document = {"model": model, "robots": [{"name": "r", "start": [0, 0]}], **keys}
    return make_plant(parse_scenario(document).robots[0])


def test_a_point_accelerates_saturates_and_brakes_to_rest():
    point = plant("point", max_speed=0.2, max_accel=0.8)
    point.send(Command(100j), 0.0)
    point.advance(0.25)
    assert (point.position, point.velocity) == approx((0.025j, 0.2j))
    point.send(STOP, 1.25)
    point.advance(9.0)
    assert (point.position, point.velocity) == approx((0.25j, 0))


def test_a_rover_lags_ramps_and_keeps_its_last_command():
    rover = plant("turtlebot3_burger", lag=0.1)
    rover.send(Command(0j, 0.2), 0.0)
    speeds = []
    for time in (0.05, 0.15, 60):
        rover.advance(time)
        speeds.append(rover.velocity)
    assert speeds == approx([0, 0.1, 0.2])
    assert rover.position.real == approx(0.2 * (60 - 0.05) - 0.2**2 / 2 - 0.05**2 / 2, abs=1e-4)


def test_a_rover_drives_the_circle_that_its_twist_gives():
    rover = plant("turtlebot3_burger", lag=0, max_accel=1000)
    rover.send(Command(0j, 0.1, 0.5), 0.0)
    rover.advance(math.tau)
    assert (rover.position, rover.yaw) == approx((0.4j, math.pi), abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "twist", "wheels"),
    [
        ({}, (0.009, 0), (0, 0)),
        ({}, (-0.159, 0), (-0.15, -0.15)),
        ({}, (0.2, 2), (0.04, 0.267)),
        ({"keeps_curvature": True}, (0.2, 2), (0.04 * 0.267 / 0.36, 0.267)),
        ({"reverses": False}, (-0.2, 1), (-0.08, 0.08)),
    ],
    ids=["creep is a stop", "truncated", "one wheel clipped", "both scaled", "no reverse"],
)
def test_what_the_driver_makes_of_a_command(keys, twist, wheels):
    assert plant("turtlebot3_burger", **keys).wheel_targets(Command(0j, *twist)) == approx(wheels)
