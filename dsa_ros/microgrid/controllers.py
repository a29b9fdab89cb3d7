"""Advanced controllers for an inverter, from its state (θ, ω, v) to its input (u_p, u_q)."""

import numpy as np

from dsa_ros.simplex import Box, Vector


def nominal(state: Vector, inputs: Box) -> Vector:
    """The paper's: keep the set-points at their nominal values."""
    return np.zeros(2)


def ram(state: Vector, inputs: Box) -> Vector:
    """Hostile: push frequency and voltage further from nominal, as hard as the inputs allow."""
    return np.where(state[1:] < 0, inputs.lower, inputs.upper)


CONTROLLERS = {"nominal": nominal, "ram": ram}
