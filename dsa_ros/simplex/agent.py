"""One agent's Simplex instance in one piece, for plants that need no separate nodes."""

from collections.abc import Callable, Sequence

import numpy as np

from dsa_ros.simplex.barrier import LieDerivative
from dsa_ros.simplex.baseline import BaselineController
from dsa_ros.simplex.inputs import InputSet, Vector
from dsa_ros.simplex.switching import DecisionModule


class Agent:
    """A decision module and a baseline controller round any advanced controller."""

    def __init__(
        self,
        inputs: InputSet,
        period: float,
        alpha: Callable[[float], float],
        reverse_steps: int = 3,
        solver: str = "daqp",
    ) -> None:
        self.decision = DecisionModule(inputs, period, reverse_steps)
        self.baseline = BaselineController(inputs, alpha, solver)
        self.infeasible_steps = 0

    def step(self, barriers: Sequence[LieDerivative], proposal: Vector) -> Vector:
        """The input for the next period, given the advanced controller's `proposal`.

        The switching conditions only cover inputs in U, so the proposal is limited to U, and the
        baseline stands in for one that is not finite.
        """
        if not self.decision.update(barriers) and np.isfinite(proposal).all():
            return self.decision.inputs.nearest(proposal)
        action = self.baseline.act(barriers)
        self.infeasible_steps += not action.feasible
        return action.input
