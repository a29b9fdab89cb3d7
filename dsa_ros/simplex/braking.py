"""The braking barrier of a double integrator in the plane. Plane vectors are complex numbers.

    h = √(2 b (‖Δp‖ − d_min)) − closing speed

It is positive while a deceleration b stops the approach short of d_min. Two agents both brake, so
b = 2ā, as in the paper; against something static, b = ā. Inside d_min, where the paper's root is
not real, the root takes the sign of its argument.

These run for every neighbour in every period, so the Lie derivatives are in closed form.
"""

import math

from dsa_ros.simplex.barrier import LieDerivative

_LEAST_ROOT = 1e-6  # m/s; ḣ is unbounded at exactly d_min


def pair(
    offset: complex, velocity: complex, min_distance: float, braking: float, other_accel: float
) -> LieDerivative:
    """Between two agents, from Δp and Δv (mine minus the other's) and the most the other can do."""
    value, drift, gain = _approach(offset, velocity, min_distance, braking, curved=True)
    return LieDerivative(value, drift, gain, -other_accel, 0.5)


def circle(
    offset: complex, velocity: complex, min_distance: float, braking: float
) -> LieDerivative:
    """Against a fixed point, from the agent's position relative to it."""
    return LieDerivative(*_approach(offset, velocity, min_distance, braking, curved=True))


def wall(
    offset: complex, velocity: complex, span: complex, min_distance: float, braking: float
) -> LieDerivative:
    """Against the segment from 0 to `span`, from the agent's position relative to its start."""
    along = (offset / span).real if span else 0.0
    nearest = min(max(along, 0.0), 1.0) * span
    beyond_end = not 0.0 < along < 1.0
    return LieDerivative(*_approach(offset - nearest, velocity, min_distance, braking, beyond_end))


def _approach(
    offset: complex, velocity: complex, min_distance: float, braking: float, curved: bool
) -> tuple[float, float, tuple[float, float]]:
    """h, L_f h and L_g h. With n = Δp/‖Δp‖, and Δv split into v_n along n and v_t across it:

        ḣ = b v_n / √(2 b (‖Δp‖ − d_min)) + v_t²/‖Δp‖ + n·Δa

    The middle term is n turning, which it does not do along a flat wall.
    """
    distance = abs(offset)
    normal = offset / distance if distance else 1 + 0j
    local = velocity * normal.conjugate()
    gap = distance - min_distance
    root = math.sqrt(2 * braking * abs(gap))
    drift = braking * local.real / (root if root > _LEAST_ROOT else _LEAST_ROOT)
    if curved and distance:
        drift += local.imag * local.imag / distance
    return math.copysign(root, gap) + local.real, drift, (normal.real, normal.imag)
