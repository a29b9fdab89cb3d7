"""Policy `paper` for a robot: the braking barriers under the generic Simplex core."""

from collections.abc import Sequence

from dsa_ros.controllers.interface import View
from dsa_ros.scenario.model import Circle, RobotSpec, Scenario
from dsa_ros.simplex import Ball, BaselineController, DecisionModule, LieDerivative, braking

Others = Sequence[tuple[complex, complex, float]]  # position, velocity and radius of each neighbour


def others(view: View) -> Others:
    return [(other.position, other.velocity, other.radius) for other in view.neighbours]


class PaperPolicy:
    """The paper's switching logic and baseline. The two share no state, so they can run apart."""

    def __init__(self, scenario: Scenario, robot: RobotSpec) -> None:
        self._limits = robot.limits
        inputs = Ball(robot.limits.max_accel)
        self.decision = DecisionModule(inputs, scenario.period, scenario.reverse_steps)
        self._baseline = BaselineController(
            inputs, lambda h: scenario.gamma * h * h * h, scenario.solver
        )
        # The paper's agents are all alike. In a mixed fleet both robots of a pair must still
        # compute one h, so it counts on the weakest brakes and fears the strongest motors.
        accels = [spec.limits.max_accel for spec in scenario.robots]
        self._weakest, self._strongest = min(accels), max(accels)
        self._circles = [shape for shape in scenario.obstacles if isinstance(shape, Circle)]
        self._walls = [
            (start, end - start)
            for shape in (*scenario.obstacles, scenario.fence or ())
            if not isinstance(shape, Circle)
            for start, end in zip(shape, shape[1:] + shape[:1], strict=True)
        ]

    def wants_baseline(self, position: complex, velocity: complex, others: Others) -> bool:
        """Apply the forward or the reverse switching condition. Call it once a period."""
        return self.decision.update(self.barriers(position, velocity, others))

    def baseline(
        self, position: complex, velocity: complex, others: Others
    ) -> tuple[complex, bool]:
        """The baseline's acceleration, and whether any acceleration was admissible."""
        action = self._baseline.act(self.barriers(position, velocity, others))
        return complex(*action.input), action.feasible

    def barriers(self, position: complex, velocity: complex, others: Others) -> list[LieDerivative]:
        """A pairwise barrier for each neighbour, and a unary one for each circle and wall."""
        radius, accel = self._limits.radius, self._limits.max_accel
        together, strongest = 2 * self._weakest, self._strongest
        barriers = [
            braking.pair(position - place, velocity - motion, radius + size, together, strongest)
            for place, motion, size in others
        ]
        for circle in self._circles:
            offset = position - circle.center
            barriers.append(braking.circle(offset, velocity, radius + circle.radius, accel))
        for start, span in self._walls:
            barriers.append(braking.wall(position - start, velocity, span, radius, accel))
        return barriers
