"""Sum-of-squares programs as semidefinite programs, through cvxpy and Clarabel."""

import warnings
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix

from dsa_ros.errors import InputError
from dsa_ros.microgrid.conditions import Condition
from dsa_ros.microgrid.polynomial import Polynomial

try:
    import cvxpy as cp
except ImportError:
    raise InputError("barrier synthesis needs cvxpy: `pip install cvxpy clarabel`") from None

Combination = tuple[Any, Sequence[Polynomial]]  # a vector of unknowns, and what each multiplies


class Program:
    """Conditions whose targets are linear in some unknowns."""

    def __init__(self) -> None:
        self.constraints: list[Any] = []

    @staticmethod
    def unknowns(count: int) -> Any:
        return cp.Variable(count)

    def require(self, condition: Condition, *added: Combination, slack: Any = 0.0) -> list[Any]:
        """Ask for a proof of `condition`, with `added` on its target. Returns the Gram matrices.

        Their eigenvalues will be `slack` or more.
        """
        grams, parts = [], [(np.ones(1), [condition.target]), *added]
        for factor, basis in condition.blocks():
            grams.append(cp.Variable((len(basis),) * 2, PSD=True) + slack * np.eye(len(basis)))
            entries = [factor * Polynomial([(a + b, 1.0)]) for a, b in product(basis, basis)]
            parts.append((-cp.vec(grams[-1], order="C"), entries))

        polynomials = [polynomial for _, part in parts for polynomial in part]
        rows: dict[tuple[int, ...], int] = {}
        row, column, value = zip(
            *(
                (rows.setdefault(monomial, len(rows)), column, coefficient)
                for column, polynomial in enumerate(polynomials)
                for monomial, coefficient in polynomial.terms.items()
            ),
            strict=True,
        )
        coefficients = coo_matrix((value, (row, column)), (len(rows), len(polynomials))).tocsc()
        self.constraints.append(coefficients @ cp.hstack([weights for weights, _ in parts]) == 0)
        return grams

    def maximize(self, objective: Any) -> bool:
        """Whether the solver claims an answer. Only the checker's word counts in the end."""
        problem = cp.Problem(cp.Maximize(objective), self.constraints)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about inaccurate solutions
            try:
                problem.solve(solver=cp.CLARABEL)
            except cp.SolverError:
                return False
        return problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
