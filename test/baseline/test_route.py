import math
from itertools import pairwise

from pytest import approx

from dsa_ros.baseline.route import shortest_route
from dsa_ros.safety.geometry import Wall, segment_distance


def length(start, route):
    return sum(abs(b - a) for a, b in pairwise([start, *route]))


def test_round_a_circle_is_two_tangents_and_an_arc():
    route = shortest_route(-2, 2, [Wall("", 0j, 0j, 1.0)])
    assert length(-2, route) == approx(2 * math.sqrt(3) + math.pi / 3, rel=0.02)


def test_a_route_keeps_clear_and_takes_the_nearer_end():
    wall = Wall("", -3j, 1j, 0.2)
    route = shortest_route(-1, 1, [wall])
    assert min(segment_distance(a, b, wall.a, wall.b) for a, b in pairwise([-1, *route])) >= 0.2
    assert route[0].imag > 0


def test_no_route_leads_out_of_a_box():
    corners = [1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j]
    assert shortest_route(0j, 3, [Wall("", a, b, 0.1) for a, b in pairwise(corners)]) is None


def test_a_robot_that_is_already_too_near_can_leave():
    assert shortest_route(0.9 + 0j, 3, [Wall("", 0j, 0j, 1.0)]) == [3]
