import math

import pytest

from dsa_ros.simplex import Ball, Box, DecisionModule, LieDerivative


def barrier(value):
    """With |u| ≤ 2 and η = 0.25 s, λ = 0.25 |−1 − 2 − 1| = 1."""
    return LieDerivative(value, drift=-1.0, gain=(0.0, 1.0), worst_neighbor=-1.0, share=0.5)


def modes(values):
    decision = DecisionModule(Ball(2.0), period=0.25, reverse_steps=3)
    return [decision.update([barrier(100.0), barrier(value)]) for value in values], decision


def test_switches_forward_below_one_threshold_and_back_above_m():
    on_baseline, _ = modes([2.0, 1.0, 0.999, 2.0, 3.0, 3.001, 2.0])
    assert on_baseline == [False, False, True, True, True, False, False]


def test_counts_unrecoverable_steps_and_switches_on_a_barrier_that_is_not_a_number():
    on_baseline, decision = modes([math.nan, 0.5, 0.0, -1.0, 4.0])
    assert on_baseline == [True, True, True, True, False]
    assert decision.unrecoverable_steps == 3


def test_an_agent_whose_neighbours_have_left_returns_to_the_advanced_controller():
    _, decision = modes([0.1])
    assert not decision.update([])


def test_threshold_takes_the_worst_corner_of_a_box():
    decision = DecisionModule(Box((-1.0, -2.0), (3.0, 4.0)), period=0.1)
    assert decision.threshold(LieDerivative(1.0, 1.0, (1.0, -1.0))) == pytest.approx(0.4)
