import cmath
import math
import random

import pytest
from pytest import approx

from dsa_ros.safety.geometry import Hull, Wall
from dsa_ros.safety.rule import Reach, Verdict, judge_robots, judge_walls, retreats

CLAIM = Hull([0j, 1 + 0j], 0.1)


def reach(x, name="other"):
    return Reach(name, x + 0j, radius=0.4, body=0.3)


def test_a_claim_must_clear_each_reach_by_both_bodies():
    assert judge_robots(CLAIM, None, 0.2, [reach(5, "far"), reach(2.001), reach(4, "next")]) == (
        ("", "other", approx(0.001))
    )
    assert judge_robots(CLAIM, None, 0.2, [reach(5, "far"), reach(2 + 1e-7)]) == (
        ("too near a robot", "other", approx(1e-7))
    )
    assert judge_robots(CLAIM, None, 0.2, []) == ("", "", math.inf)


def test_a_claim_must_clear_each_wall_by_the_body():
    def wall(x, name="wall"):
        return Wall(name, x - 1j, x + 1j)

    assert judge_walls(CLAIM, 0.2, [wall(1.301), wall(3, "far")]) == ("", "wall", approx(0.001))
    assert judge_walls(CLAIM, 0.2, [wall(1.3 + 1e-7)]) == ("too near a wall", "wall", approx(1e-7))
    assert judge_walls(CLAIM, 0.2, []) == ("", "", math.inf)


def test_what_is_not_a_number_is_refused():
    assert judge_robots(CLAIM, CLAIM.widened(-0.01), 0.2, [reach(math.nan)]).cause
    assert judge_walls(CLAIM, math.nan, [Wall("", 5, 5)]).cause


def test_a_robot_inside_a_reach_s_margin_may_back_away_but_not_come_closer():
    anchor = Hull([0j], 0.1)
    assert judge_robots(Hull([0j, -1 + 0j], 0.1), anchor, 0.2, [reach(0.8)]).cause == ""
    assert judge_robots(Hull([0j, 1e-6 + 0j], 0.1), anchor, 0.2, [reach(0.8)]).cause
    assert judge_robots(Hull([0j], 0.1 + 1e-9), anchor, 0.2, [reach(0.8)]).cause


@pytest.mark.parametrize(("degrees", "allowed"), [(59.9, True), (60.1, False), (-60.1, False)])
def test_a_retreat_must_lead_away_from_all_of_the_reach(degrees, allowed):
    """The reach and the anchor together span 30° to either side, in a frame that is turned."""
    frame = cmath.rect(1, 1)
    anchor = Hull([1 + 0j, 1 - 0.1 * frame], 0.2)
    step = cmath.rect(50, math.radians(degrees)) * frame
    away = Reach("", 1 - 2 * frame, radius=0.9, body=9)
    assert retreats(Hull([1 + 0j, 1 - 0.1 * frame + step], 0.2), anchor, away) == allowed


def test_a_swallowed_robot_may_do_only_what_stays_inside_its_anchor():
    anchor, everywhere = Hull([0j, 1 + 0j, 1j], 0.1), Reach("", 5 + 0j, 99, 0)
    assert retreats(Hull([0.2 + 0.2j, 0.5 + 0j], 0.1), anchor, everywhere)
    assert retreats(Hull([0.5 - 0.049j], 0.05), anchor, everywhere)
    for outside in (0.5 - 0.051j, -0.051 + 0.5j):
        assert not retreats(Hull([0j, outside], 0.05), anchor, everywhere)


def test_lemma_4_on_random_shapes():
    dice, passed = random.Random(0), 0

    def near(place, size):
        return place + cmath.rect(size * dice.random(), dice.uniform(0, 7))

    for _ in range(600):
        anchor = Hull([near(0, 0.3) for _ in range(3)], 0.1)
        claim = Hull([near(-0.3, 0.5) for _ in range(2)], dice.uniform(0.05, 0.15))
        other = Reach("", near(1, 1), dice.uniform(0, 0.8), 0)
        if retreats(claim, anchor, other):
            passed += 1
            for k in range(12):
                point = other.center + cmath.rect(other.radius, k * math.tau / 12)
                assert claim.distance(point) >= anchor.distance(point) - 1e-12
    assert passed > 50


def test_a_verdict_reads_as_a_cause():
    assert [str(Verdict(*v)) for v in (("late", "r1"), ("late",), ("", "r1"))] == [
        "late: r1",
        "late",
        "",
    ]


def test_going_further_along_a_straight_anchor_is_no_retreat():
    """Rounding turns points on a line into a sliver, whose edges can enclose all of that line."""
    dice = random.Random(0)
    for _ in range(300):
        start, way = complex(dice.gauss(0, 5), dice.gauss(0, 5)), cmath.rect(1, dice.uniform(0, 7))
        anchor = Hull([start + way * step for step in (0, 0.1, 0.3, 0.4)], 0.0)
        for beyond in (0.6, -0.2):
            assert anchor.distance(start + beyond * way) == approx(0.2)
            ahead = Reach("", start + 9 * beyond * way, 0.0, 0.0)
            assert not retreats(Hull([start + beyond * way], 0.0), anchor, ahead)
