"""The generic barriers and the agent, on two carts that share a rail."""

import math

import numpy as np
import pytest

from dsa_ros.simplex import Agent, Ball, Box, PairwiseBarrier, Plant, braking


class Cart(Plant):
    inputs = Box((-1.0,), (1.0,))

    def drift(self, state):
        return np.array([state[1], 0.0])

    def actuation(self, state):
        return np.array([[0.0], [1.0]])


class Apart(PairwiseBarrier):
    def value(self, state, other):
        offset, velocity = state - other
        return math.sqrt(4 * (abs(offset) - 1)) + np.sign(offset) * velocity

    def gradient(self, state, other):
        offset = state[0] - other[0]
        return np.sign(offset) * np.array([1 / math.sqrt(abs(offset) - 1), 1.0])


def test_a_barrier_given_by_its_gradient_agrees_with_the_closed_form():
    generic = Apart().lie_derivative(Cart(), np.array([0.0, 0.5]), np.array([3.0, -0.2]))
    closed = braking.pair(-3 + 0j, 0.7 + 0j, min_distance=1, braking=2, other_accel=1)
    assert np.hstack(generic) == pytest.approx(np.hstack(closed._replace(gain=closed.gain[0])))


def test_the_proposal_is_limited_to_the_input_set_and_replaced_if_not_finite():
    agent = Agent(Ball(1.0), period=0.1, alpha=lambda h: h)
    far = [braking.circle(9 + 0j, 0j, 1, 1)]
    assert agent.step(far, np.array([0.3, 0.4])) == pytest.approx([0.3, 0.4])
    assert agent.step(far, np.array([3.0, 4.0])) == pytest.approx([0.6, 0.8])
    assert agent.step(far, np.array([math.nan, 0.0])) == pytest.approx([1, 0], abs=1e-4)


def test_counts_infeasible_steps():
    agent = Agent(Ball(1.0), period=0.1, alpha=lambda h: h)
    assert agent.step([braking.circle(1.1 + 0j, -3 + 0j, 1, 1)], np.zeros(2))[0] > 0.99
    assert agent.infeasible_steps == 1


@pytest.mark.parametrize(
    "build", [lambda: Ball(0.0), lambda: Box((0.0,), (0.0,)), lambda: Box((0.0,), (math.inf,))]
)
def test_an_input_set_must_be_bounded_and_have_an_interior(build):
    with pytest.raises(ValueError, match="finite"):
        build()
