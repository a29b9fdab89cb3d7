"""An inverted pendulum under DSA. Its advanced controller tries to knock it over."""

import numpy as np

from dsa_ros.simplex import Agent, Box, Matrix, Plant, UnaryBarrier, Vector

PERIOD = 0.01  # s
MAX_TILT = 0.5  # rad


class Pendulum(Plant):
    """The state is (tilt, rate), and tilt'' = sin(tilt) + u."""

    inputs = Box(lower=(-2.0,), upper=(2.0,))

    def drift(self, state: Vector) -> Vector:
        return np.array([state[1], np.sin(state[0])])

    def actuation(self, state: Vector) -> Matrix:
        return np.array([[0.0], [1.0]])


class Upright(UnaryBarrier):
    """An ellipse within MAX_TILT. Its cross term turns the state inwards where u has no effect."""

    shape = np.array([[1.0, 0.5], [0.5, 1.0]]) / 0.18

    def value(self, state: Vector) -> float:
        return float(1 - state @ self.shape @ state)

    def gradient(self, state: Vector) -> Vector:
        return np.asarray(-2 * self.shape @ state)


def largest_tilt(guarded: bool) -> float:
    plant, barrier = Pendulum(), Upright()
    agent = Agent(plant.inputs, PERIOD, alpha=lambda h: h)
    state, largest = np.zeros(2), 0.0
    for _ in range(1000):
        u = np.array([0.5])  # the advanced controller
        if guarded:
            u = agent.step([barrier.lie_derivative(plant, state)], u)
        state = state + PERIOD * (plant.drift(state) + plant.actuation(state) @ u)
        largest = max(largest, abs(state[0]))
    return largest


if __name__ == "__main__":
    print(f"Largest tilt: {largest_tilt(False):.2f} rad alone, {largest_tilt(True):.2f} with DSA")
