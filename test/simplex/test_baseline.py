import math

import numpy as np
import pytest

from dsa_ros.simplex import Ball, BaselineController, Box, LieDerivative, braking

pytestmark = pytest.mark.parametrize("solver", ["daqp", "osqp"])


def controller(solver, inputs=None):
    return BaselineController(inputs or Ball(5.0), lambda h: h**3, solver)


def test_agrees_with_a_search_of_the_whole_disc(solver):
    rng = np.random.default_rng(1)
    radii, angles = np.meshgrid(np.linspace(0, 5, 60), np.linspace(0, 2 * math.pi, 360))
    grid = np.column_stack([(radii * np.cos(angles)).ravel(), (radii * np.sin(angles)).ravel()])
    verdicts = []
    for _ in range(60):
        offsets = rng.uniform(2.15, 2.4, 3) * np.exp(2j * math.pi * rng.random(3))
        velocities = -offsets * (rng.uniform(0.2, 0.7, 3) + 1j * rng.uniform(-0.3, 0.3, 3))
        barriers = [braking.pair(p, v, 2, 10, 5) for p, v in zip(offsets, velocities, strict=True)]
        gains = np.array([h.gain for h in barriers])
        allowance = np.array([(h.drift + h.value**3) / 2 for h in barriers])
        weights = np.array([1 / h.value for h in barriers])
        misses = (-grid @ gains.T - allowance).max(axis=1)

        u, feasible = controller(solver).act(barriers)

        assert np.linalg.norm(u) <= 5 + 1e-12
        assert (-gains @ u - allowance).max() <= max(misses.min(), 0) + 5e-3
        if misses.min() <= 0:
            assert feasible
            assert weights @ gains @ u >= (grid[misses <= 0] @ gains.T @ weights).max() - 5e-3
        verdicts.append(feasible)
    assert set(verdicts) == {True, False}


def test_full_braking_is_admissible_at_the_edge_of_the_recoverable_set(solver):
    direction = np.exp(0.3j)
    u, feasible = controller(solver).act(
        [braking.pair(2.2 * direction, -1.999 * direction, 2, 10, 5)]
    )
    assert feasible
    assert complex(*u) == pytest.approx(5 * direction, abs=0.05)


def test_an_agent_between_two_neighbours_misses_both_constraints_equally(solver):
    barriers = [LieDerivative(1.0, -3.0, (1.0, 0.0)), LieDerivative(1.0, -5.0, (-1.0, 0.0))]
    u, feasible = controller(solver).act(barriers)
    assert not feasible
    assert u == pytest.approx([-1, 0], abs=0.01)


@pytest.mark.parametrize("value", [0.0, -0.1])
def test_a_violated_barrier_gets_the_most_weight_rather_than_a_negative_one(solver, value):
    barriers = [LieDerivative(value, 9.0, (1.0, 0.0)), LieDerivative(0.1, 9.0, (-1.0, 0.0))]
    assert controller(solver).act(barriers).input == pytest.approx([5, 0], abs=0.01)


def test_a_box_yields_its_best_corner(solver):
    box = Box((-1.0, -200.0), (3.0, 400.0))
    action = controller(solver, box).act([LieDerivative(1.0, 0.0, (1.0, -1.0))])
    assert action.input == pytest.approx([3, -200], abs=1e-3)


@pytest.mark.parametrize(
    ("barriers", "feasible"),
    [
        ([], True),
        ([LieDerivative(1.0, 0.0, (0.0, 0.0))], True),
        ([LieDerivative(1.0, -2.0, (0.0, 0.0))], False),
        ([LieDerivative(math.nan, 0.0, (1.0, 0.0))], False),
    ],
)
def test_applies_no_input_where_no_input_matters(solver, barriers, feasible):
    action = controller(solver).act(barriers)
    assert action.feasible == feasible
    assert action.input == pytest.approx([0, 0], abs=1e-6)
