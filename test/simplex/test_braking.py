"""The braking barriers: values by hand, derivatives by finite differences."""

import math

import numpy as np
import pytest

from dsa_ros.simplex import braking

STEP = 1e-6
BARRIERS = {
    "pair": lambda p, v: braking.pair(p, v, 1.0, 10.0, 5.0),
    "circle": lambda p, v: braking.circle(p, v, 1.0, 5.0),
    "wall": lambda p, v: braking.wall(p, v, 2 + 1j, 1.0, 5.0),
    "wall of no length": lambda p, v: braking.wall(p, v, 0j, 1.0, 5.0),
}


def random_motions(count):
    return np.random.default_rng(0).uniform(-3, 3, (count, 3, 2)) @ [1, 1j]


@pytest.mark.parametrize("barrier", BARRIERS.values(), ids=BARRIERS)
def test_lie_derivative_matches_finite_differences_inside_and_outside_min_distance(barrier):
    for p, v, a in random_motions(300):
        h = barrier(p, v)
        after, before = (barrier(p + v * t + a * t * t / 2, v + a * t).value for t in (STEP, -STEP))
        expected = (after - before) / (2 * STEP)
        assert h.drift + np.dot(h.gain, [a.real, a.imag]) == pytest.approx(expected, 1e-4, 1e-5)


def test_pair_matches_the_lie_derivative_that_the_paper_prints():
    for p, v, a in random_motions(100):
        distance, approach = abs(p), (v * p.conjugate()).real
        if distance > 1:
            printed = (
                (a * p.conjugate()).real / distance
                - approach**2 / distance**3
                + abs(v) ** 2 / distance
                + 2 * 5 * approach / (distance * math.sqrt(4 * 5 * (distance - 1)))
            )
            h = BARRIERS["pair"](p, v)
            assert h.drift + np.dot(h.gain, [a.real, a.imag]) == pytest.approx(printed)


@pytest.mark.parametrize(
    ("name", "position", "velocity"),
    [("pair", 1.2, -2), ("circle", -1.4j, 2j), ("wall", -1.4, 2)],
)
def test_barrier_is_zero_at_exactly_the_braking_distance(name, position, velocity):
    barrier = BARRIERS[name]
    assert barrier(position, velocity).value == pytest.approx(0)
    assert barrier(position, 1.01 * velocity).value < 0 < barrier(position, 0.99 * velocity).value


def test_both_agents_of_a_pair_see_one_constraint_and_take_half_each():
    for p, v, _ in random_motions(20):
        mine, theirs = BARRIERS["pair"](p, v), BARRIERS["pair"](-p, -v)
        assert (mine.value, mine.drift) == pytest.approx((theirs.value, theirs.drift))
        assert mine.share + theirs.share == 1


@pytest.mark.parametrize("offset", [0j, 0.5 + 0j, 1 + 0j])
def test_barrier_is_finite_and_not_positive_at_or_inside_min_distance(offset):
    h = BARRIERS["pair"](offset, -1 + 1j)
    assert h.value < 0
    assert np.isfinite([h.value, h.drift, *h.gain]).all()
