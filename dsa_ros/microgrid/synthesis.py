"""Find each node's barrier by sum-of-squares programming on the cubic model, in three steps."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solve_continuous_lyapunov
from tqdm import tqdm

from dsa_ros.errors import InputError
from dsa_ros.microgrid.barrier import Ellipsoid
from dsa_ros.microgrid.certificate import Certificate, Proof, proves, verify
from dsa_ros.microgrid.conditions import (
    OWN,
    Condition,
    along,
    corner_conditions,
    scales,
    variables,
)
from dsa_ros.microgrid.dynamics import taylor_rates
from dsa_ros.microgrid.model import Microgrid
from dsa_ros.microgrid.polynomial import Polynomial, monomials
from dsa_ros.microgrid.sos import Program

_INSET = 0.99  # barriers keep to this share of the limits
_SLACK = 1e-3  # keeps invariance strict, so that the next round finds a multiplier
_MAX_ROUNDS = 40
_LEAST_GROWTH = 1.002  # in volume, for another round
_QUADRATIC = [Polynomial([(monomial, 1.0)]) for monomial in monomials(OWN, 2)]


def synthesize(microgrid: Microgrid) -> list[Certificate]:
    """Verified certificates for all nodes. Raises `InputError` if it finds none."""
    nodes = range(len(microgrid.grid.names))
    barriers = []
    for node in tqdm(nodes, desc="barriers", unit="node", disable=None):
        isolated = _IsolatedNode(microgrid, node)
        barriers.append(isolated.expand(isolated.lyapunov_set()))
    certificates = [
        Certificate(barriers[node], _prove_control(microgrid, barriers, node))
        for node in tqdm(nodes, desc="proofs", unit="node", disable=None)
    ]
    verify(microgrid, certificates)
    return certificates


class _IsolatedNode:
    """A node with no input, whose neighbours stay at the equilibrium."""

    def __init__(self, microgrid: Microgrid, node: int) -> None:
        self._microgrid, self._name = microgrid, microgrid.grid.names[node]
        self._state, self._scales = variables(microgrid), scales(microgrid)
        self._rates = taylor_rates(microgrid.grid, microgrid.droop, node, {node: self._state})

    def lyapunov_set(self) -> Ellipsoid:
        """Step 1. A level set of the linear part's Lyapunov function that the cubic model keeps."""
        linear = np.array([[rate.terms.get((i,), 0.0) for i in OWN] for rate in self._rates])
        shape = solve_continuous_lyapunov((linear / self._scales[:, None]).T, -np.eye(3))
        if np.linalg.eigvalsh(shape)[0] > 0:
            shape /= np.outer(self._scales, self._scales)
            limits = self._microgrid.limits
            room = _INSET * np.minimum(np.negative(limits.lower), limits.upper)
            widest = (np.diag(np.linalg.inv(shape)) / room**2).max()
            for shrink in 2.0 ** np.arange(1, 12):
                level_set = Ellipsoid(np.zeros(3), (shape + shape.T) / 2 * widest * shrink)
                if self._multiplier(level_set) is not None:
                    return level_set
        raise InputError(
            f"found no certificate: bus {self._name} is unstable even with its neighbours at rest; "
            "check its lines and the droop gains"
        )

    def expand(self, barrier: Ellipsoid) -> Ellipsoid:
        """Step 2. Grow the set while it stays invariant and within the limits.

        Invariance, ḣ + λh ≥ 0, is bilinear in h and the multiplier λ, so the two take turns.
        """
        for _ in range(_MAX_ROUNDS):
            multiplier = self._multiplier(barrier)
            larger = None if multiplier is None else self._larger(barrier, multiplier)
            if larger is None:
                break
            growth = np.sqrt(np.linalg.det(barrier.shape) / np.linalg.det(larger.shape))
            barrier = larger
            if growth < _LEAST_GROWTH:
                break
        return barrier

    def _multiplier(self, barrier: Ellipsoid) -> Polynomial | None:
        """The quadratic λ that proves ḣ + λh ≥ 0 by the widest margin, if any does."""
        h, program = barrier.polynomial(self._state), Program()
        weights, margin = program.unknowns(len(_QUADRATIC)), program.unknowns(1)
        condition = Condition(along(self._microgrid, h, self._rates), given=[])
        program.require(condition, (weights, [m * h for m in _QUADRATIC]), slack=margin[0])
        if not program.maximize(margin[0]) or margin.value[0] <= 0:
            return None
        return _quadratic(weights.value)

    def _larger(self, barrier: Ellipsoid, multiplier: Polynomial) -> Ellipsoid | None:
        """With λ fixed and h(0) = 1, the h whose mean over the present set is highest."""
        program, limits = Program(), self._microgrid.limits
        h = program.unknowns(len(_QUADRATIC))
        program.constraints.append(h[0] == 1)
        rates = [along(self._microgrid, m, self._rates) + multiplier * m for m in _QUADRATIC]
        program.require(Condition(Polynomial(), given=[]), (h, rates), slack=_SLACK)
        for x, low, high in zip(self._state, limits.lower, limits.upper, strict=True):
            for beyond in (x - _INSET * high, _INSET * low - x):  # −h ≥ 0 there
                program.require(Condition(Polynomial(), [beyond], degree=2), (-h, _QUADRATIC))
        # These six points have the mean and the covariance of the set's surface.
        points = [barrier.from_ball(axis) / self._scales for axis in (*np.eye(3), *-np.eye(3))]
        mean = [np.mean([m(point.tolist()) for point in points]) for m in _QUADRATIC]
        if not program.maximize(np.array(mean) @ h):
            return None
        return self._ellipsoid(_quadratic(h.value))

    def _ellipsoid(self, h: Polynomial) -> Ellipsoid:
        origin = [0.0] * 3
        slope = np.array([h.derivative(i)(origin) for i in OWN])
        bend = np.array([[h.derivative(i).derivative(j)(origin) for j in OWN] for i in OWN])
        peak = np.linalg.solve(bend, -slope)
        shape = -(bend + bend.T) / 4 / h(peak.tolist()) / np.outer(self._scales, self._scales)
        return Ellipsoid(peak * self._scales, shape)


def _quadratic(weights: Sequence[float]) -> Polynomial:
    return Polynomial(zip(monomials(OWN, 2), weights, strict=True))


def _prove_control(microgrid: Microgrid, barriers: list[Ellipsoid], node: int) -> list[Proof]:
    """Step 3. Prove that bounded inputs hold the set against all neighbours and disturbances."""
    proofs: list[Proof] = []
    for condition in corner_conditions(microgrid, barriers, node):
        program = Program()
        slack = program.unknowns(1)[0]
        grams = program.require(condition, slack=slack)
        solved = program.maximize(slack)
        if not (solved and proves(proof := [np.round(g.value, 8) for g in grams], condition)):
            effort = _least_effort(microgrid, barriers)
            hint = f" ({effort * 1.05:.2f} times these inputs would do)" if effort else ""
            raise InputError(
                f"found no certificate: the inputs cannot be shown to hold "
                f"bus {microgrid.grid.names[node]} within its limits{hint}; widen `inputs`, "
                "or narrow `disturbance_bounds` or `limits`"
            )
        proofs.append(proof)
    return proofs


def _least_effort(microgrid: Microgrid, barriers: list[Ellipsoid]) -> float | None:
    """The least multiple of the input bounds for which every node's proofs exist."""
    efforts = []
    for node in range(len(barriers)):
        program = Program()
        effort = program.unknowns(1)
        idle, full = (corner_conditions(microgrid, barriers, node, share) for share in (0.0, 1.0))
        for without, with_inputs in zip(idle, full, strict=True):
            program.require(without, (effort, [with_inputs.target - without.target]))
        if not program.maximize(-effort[0]):
            return None
        efforts.append(float(effort.value[0]))
    return max(efforts)
