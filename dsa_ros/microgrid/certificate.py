"""Barrier certificates: their file, and a checker that needs and trusts no solver."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from dsa_ros.errors import InputError
from dsa_ros.microgrid.barrier import Ellipsoid
from dsa_ros.microgrid.conditions import Condition, corner_conditions
from dsa_ros.microgrid.model import Microgrid
from dsa_ros.microgrid.polynomial import ONE, Polynomial, monomials
from dsa_ros.scenario.document import read_text
from dsa_ros.share import share_dir
from dsa_ros.simplex import Matrix

FORMAT = 1
_ROUNDING = 1e-11  # allowance for floating-point error, relative to the size of the numbers

Proof = Sequence[Matrix]  # a Gram matrix for each block of a condition


class InvalidCertificateError(InputError):
    """The certificates do not prove what this microgrid needs."""


@dataclass(frozen=True, eq=False)
class Certificate:
    """One node's barrier, with a proof of each of its conditions."""

    barrier: Ellipsoid
    proofs: Sequence[Proof]


def certificate_path(microgrid: Microgrid) -> Path:
    return microgrid.path.with_suffix(".certificates.json")


def certified_barriers(microgrid: Microgrid) -> list[Ellipsoid]:
    """The barriers from beside the scenario, or else the shipped ones, once they are verified."""
    own = certificate_path(microgrid)
    path = own if own.exists() else share_dir() / "config/scenarios/microgrid.certificates.json"
    try:
        certificates = read_certificates(path, microgrid.grid.names)
        verify(microgrid, certificates)
    except InvalidCertificateError as error:
        cause = f"{own}: {error}" if own.exists() else f"{own} does not exist"
        raise InvalidCertificateError(
            f"this microgrid has no certificate ({cause}); make one with "
            f"`dsa synthesize {microgrid.path}`"
        ) from None
    return [certificate.barrier for certificate in certificates]


def verify(microgrid: Microgrid, certificates: Sequence[Certificate]) -> None:
    """Raise `InvalidCertificateError` unless every barrier is safe and every proof is sound.

    The conditions are rebuilt from the scenario, so a file cannot choose what it has to prove.
    """
    barriers = [certificate.barrier for certificate in certificates]
    for name, barrier in zip(microgrid.grid.names, barriers, strict=True):
        if not (np.array_equal(barrier.shape, barrier.shape.T) and _slack(barrier.shape) > 0):
            raise InvalidCertificateError(f"the barrier of bus {name} is not an ellipsoid")
        if not barrier.value(np.zeros(3)) > 0:
            raise InvalidCertificateError(f"the barrier of bus {name} excludes the equilibrium")
        bounds = barrier.bounds()
        corners = np.array([bounds.lower, bounds.upper])
        if (microgrid.limits.nearest(corners) != corners).any():
            raise InvalidCertificateError(f"the barrier of bus {name} reaches beyond the limits")
    for node, name in enumerate(microgrid.grid.names):
        conditions, proofs = corner_conditions(microgrid, barriers, node), certificates[node].proofs
        if len(proofs) != len(conditions) or not all(map(proves, proofs, conditions)):
            raise InvalidCertificateError(
                f"the proof for bus {name} fails with this network, droop, gamma and these bounds"
            )


def proves(proof: Proof, condition: Condition) -> bool:
    """Whether the Gram matrices are positive definite by more than the identity's residual.

    A solver only meets target = Σ g·(zᵀQz) nearly. Each monomial of the residual is a product of
    two entries of some z whose g is 1, so its coefficient can be moved into that Q. All of them
    together change an eigenvalue by no more than the sum of their magnitudes.
    """
    blocks = list(condition.blocks())
    if [gram.shape for gram in proof] != [(len(basis),) * 2 for _, basis in blocks]:
        return False
    residual, room, size = condition.target, np.inf, _norm(condition.target)
    for gram, (factor, basis) in zip(proof, blocks, strict=True):
        if not (slack := _slack(gram)) >= 0:
            return False
        room = min(room, slack) if factor is ONE else room
        pairs = zip(product(basis, basis), gram.flat, strict=True)
        square = Polynomial((row + column, entry) for (row, column), entry in pairs)
        residual -= factor * square
        size += _norm(factor) * float(np.abs(gram).sum())
    movable = {m for clique in condition.cliques for m in monomials(clique, condition.degree)}
    return residual.terms.keys() <= movable and _norm(residual) + _ROUNDING * size < room


def _slack(matrix: Matrix) -> float:
    """The least eigenvalue of the quadratic form, less what rounding could have added to it."""
    return float(np.linalg.eigvalsh((matrix + matrix.T) / 2)[0] - _ROUNDING * np.abs(matrix).sum())


def _norm(polynomial: Polynomial) -> float:
    return sum(map(abs, polynomial.terms.values()))


def write_certificates(
    path: Path, names: Sequence[str], certificates: Sequence[Certificate]
) -> None:
    """JSON, a line for each node. It holds the lower triangle of each Gram matrix."""
    nodes = [
        {
            "name": name,
            "center": certificate.barrier.center.tolist(),
            "shape": certificate.barrier.shape.tolist(),
            "proofs": [
                [[row[: i + 1].tolist() for i, row in enumerate(gram)] for gram in proof]
                for proof in certificate.proofs
            ],
        }
        for name, certificate in zip(names, certificates, strict=True)
    ]
    lines = ",\n".join(json.dumps(node, separators=(",", ":")) for node in nodes)
    try:
        path.write_text(f'{{"format":{FORMAT},"nodes":[\n{lines}\n]}}\n', encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; change --out") from None


def read_certificates(path: Path, names: Sequence[str]) -> list[Certificate]:
    """The certificates of these nodes, not yet verified."""
    text = read_text(path)
    try:
        stored = json.loads(text)
        if stored["format"] != FORMAT:
            raise ValueError(f"this version reads format {FORMAT}, not {stored['format']}")
        nodes = {node["name"]: node for node in stored["nodes"]}
        return [
            Certificate(
                Ellipsoid(_array(node["center"], 3), _array(node["shape"], 3, 3)),
                [[_symmetric(rows) for rows in proof] for proof in node["proofs"]],
            )
            for node in (nodes[name] for name in names)
        ]
    except KeyError as error:
        raise InvalidCertificateError(f"it has no entry {error}") from None
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise InvalidCertificateError(f"it cannot be read: {error}") from None


def _array(numbers: object, *shape: int) -> Matrix:
    array = np.array(numbers, dtype=float).reshape(shape)
    if not (np.abs(array) < 1e100).all():
        raise ValueError("a number is not finite")
    return array


def _symmetric(rows: list[list[float]]) -> Matrix:
    triangle = [_array(row, i + 1) for i, row in enumerate(rows)]
    matrix = np.zeros((len(rows), len(rows)))
    for i, row in enumerate(triangle):
        matrix[i, : i + 1] = matrix[: i + 1, i] = row
    return matrix
