"""The baseline controller: make the state safer as fast as the admissible inputs allow."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dsa_ros.simplex import qp
from dsa_ros.simplex.barrier import LieDerivative
from dsa_ros.simplex.inputs import InputSet, Matrix, Vector

_LEAST_VALUE = 1e-6  # the weights 1/h treat any lower h as this
_CURVATURE = 1e-3  # turns a linear program into a QP, which breaks ties towards the smaller input
_TOLERANCE = 1e-4  # as a share of the input set's extent
_MAX_CUTS = 30


class Action(NamedTuple):
    input: Vector
    feasible: bool  # False if no input was admissible


@dataclass(frozen=True, slots=True)
class BaselineController:
    """The paper's optimisation, with the two cases that it leaves open defined.

    Where h ≤ 0 the weight 1/h would reward making things worse, so it stays large and positive.
    Where no input is admissible, the input is the one that misses its worst constraint by least.
    """

    inputs: InputSet
    alpha: Callable[[float], float]  # α: strictly increasing, with α(0) = 0
    solver: str = "daqp"

    def act(self, barriers: Sequence[LieDerivative]) -> Action:
        """u* = argmax Σ ḣ/h over the admissible set, predicting that neighbours apply no input."""
        size = self.inputs.size
        rows, bounds = self.admissible_set(barriers)
        idle = self.inputs.nearest(np.zeros(size))
        if not (np.isfinite(rows).all() and np.isfinite(bounds).all()):
            return Action(idle, feasible=False)
        utility = self.utility(barriers)

        # Scale each row to measure distance in input space. A zero row holds or fails regardless.
        lengths = np.linalg.norm(rows, axis=1)
        acts = lengths > 1e-12
        attainable = bool((bounds[~acts] >= 0).all())
        rows, bounds = rows[acts] / lengths[acts, None], bounds[acts] / lengths[acts]

        best = self._maximize(utility, rows, bounds)
        if best is not None:
            return Action(best, attainable)
        # One more variable, the largest miss s: maximise −s subject to rows·u − s ≤ bounds.
        relaxed = np.column_stack([rows, -np.ones(len(rows))])
        closest = self._maximize(np.append(np.zeros(size), -1.0), relaxed, bounds)
        if closest is None:
            return Action(idle, feasible=False)
        # An iterative solver can give up on a thin admissible set that this second program finds.
        return Action(closest, attainable and bool((rows @ closest <= bounds).all()))

    def admissible_set(self, barriers: Sequence[LieDerivative]) -> tuple[Matrix, Vector]:
        """L_i as rows·u ≤ bounds: −L_g h u ≤ L_f h + α(h), and half that bound for a pair."""
        rows = -np.array([h.gain for h in barriers], dtype=float).reshape(-1, self.inputs.size)
        return rows, np.array([h.share * (h.drift + self.alpha(h.value)) for h in barriers])

    def utility(self, barriers: Sequence[LieDerivative]) -> Vector:
        """Σ L_g h / h, the gradient of the objective with respect to this agent's input."""
        total = np.zeros(self.inputs.size)
        for h in barriers:
            total += np.divide(h.gain, max(h.value, _LEAST_VALUE))
        return total

    def _maximize(self, objective: Vector, rows: Matrix, bounds: Vector) -> Vector | None:
        """The u of the x = (u, ...) that maximises objective·x with rows·x ≤ bounds and u in U.

        U may be curved. So start from its tangents in the directions most likely to matter, and cut
        off each answer that lies outside U with the tangent there. Unlike an inscribed polygon,
        this loses none of the full braking that the edge of the recoverable set needs.
        """
        size, variables = self.inputs.size, len(objective)
        axes = np.eye(size, variables)
        linear = -objective / (np.linalg.norm(objective) or 1.0)
        normals = np.vstack([np.eye(size), -np.eye(size), -linear[:size], -rows[:, :size]])
        offsets = np.array([-self.inputs.lowest(inward) for inward in (-normals).tolist()])
        # Solve in units of U's extent, so that the solver's tolerances suit every plant.
        extent = float(np.abs(offsets).max())
        rows, bounds = np.vstack([rows, normals @ axes]), np.append(bounds, offsets) / extent
        quadratic = _CURVATURE * np.eye(variables)
        for _ in range(_MAX_CUTS):
            answer = qp.solve(quadratic, linear, rows, bounds, self.solver)
            if answer is None:
                return None
            inside = self.inputs.nearest(answer[:size] * extent)
            excess = answer[:size] - inside / extent
            distance = np.linalg.norm(excess)
            if distance <= _TOLERANCE:
                return inside
            normal = excess / distance
            rows = np.vstack([rows, normal @ axes])
            bounds = np.append(bounds, normal @ inside / extent)
        return None
