import numpy as np
import pytest
from scipy.integrate import solve_ivp

from dsa_ros.microgrid.dynamics import Inverter, TrueModel, taylor_rates
from dsa_ros.microgrid.polynomial import Polynomial

rng = np.random.default_rng(0)
STATES, OFFSETS = rng.uniform(-0.2, 0.2, (4, 3)), rng.uniform(-3, 3, (4, 2))


def test_rates_follow_the_sin_cos_equations(microgrid):
    grid = microgrid.grid
    g, b, nominal = grid.admittance.real, grid.admittance.imag, grid.power(grid.voltage)
    theta, omega, v = STATES[:, 0] + np.angle(grid.voltage), STATES[:, 1], STATES[:, 2] + 1
    turn = theta[:, None] - theta
    p = v * ((g * np.cos(turn) + b * np.sin(turn)) @ v)
    q = v * ((g * np.sin(turn) - b * np.cos(turn)) @ v)
    expected = [
        omega,
        (-omega + 2.43 * (nominal.real + OFFSETS[:, 0] - p)) / 0.5,
        (1 - v + 0.2 * (nominal.imag + OFFSETS[:, 1] - q)) / 0.5,
    ]
    assert pytest.approx(np.array(expected)) == TrueModel(microgrid).rates(STATES, OFFSETS).T


def test_integration_agrees_with_scipy(microgrid):
    model, states = TrueModel(microgrid), STATES
    for _ in range(20):
        states = model.advance(states, OFFSETS)[-1]
    exact = solve_ivp(
        lambda _, x: model.rates(x.reshape(4, 3), OFFSETS).ravel(),
        (0, 20 * microgrid.period),
        STATES.ravel(),
        rtol=1e-10,
        atol=1e-12,
    )
    assert states.ravel() == pytest.approx(exact.y[:, -1], abs=1e-5)


def test_the_taylor_model_errs_only_in_the_fourth_order(microgrid):
    symbols = {k: [Polynomial([((3 * k + i,), 1.0)]) for i in range(3)] for k in range(4)}
    cubic = [taylor_rates(microgrid.grid, microgrid.droop, node, symbols) for node in range(4)]

    def error(states):
        estimate = [[rate(states.ravel()) for rate in node] for node in cubic]
        return np.abs(estimate - TrueModel(microgrid).rates(states, np.zeros((4, 2)))).max()

    assert error(STATES / 10) / error(STATES / 20) == pytest.approx(2**4, rel=0.05)


def test_lie_derivative_matches_finite_differences(microgrid, barriers):
    model, plant = TrueModel(microgrid), Inverter(microgrid)
    steps = 1e-6 * model.rates(STATES, OFFSETS)
    for node, barrier in enumerate(barriers):
        state, step, plant.surplus = STATES[node], steps[node], model.surplus(STATES)[node]
        expected = (barrier.value(state + step) - barrier.value(state - step)) / 2e-6
        h = barrier.lie_derivative(plant, state)
        assert h.drift + OFFSETS[node] @ h.gain == pytest.approx(expected)
