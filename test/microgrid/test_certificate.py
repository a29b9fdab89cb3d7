"""The checker accepts the shipped certificates, and nothing that proves less."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from dsa_ros.microgrid.barrier import Ellipsoid
from dsa_ros.microgrid.certificate import (
    InvalidCertificateError,
    certificate_path,
    proves,
    read_certificates,
    verify,
)
from dsa_ros.microgrid.conditions import Condition
from dsa_ros.microgrid.dynamics import Inverter, TrueModel
from dsa_ros.microgrid.polynomial import Polynomial
from dsa_ros.simplex import Box

X, Y = Polynomial([((0,), 1.0)]), Polynomial([((1,), 1.0)])


@pytest.fixture
def certificates(microgrid):
    return read_certificates(certificate_path(microgrid), microgrid.grid.names)


def test_the_shipped_certificates_verify_and_run_without_an_sdp_solver():
    code = (
        "import sys; sys.modules.update(cvxpy=None, clarabel=None, scs=None)\n"
        "from dsa_ros.cli.main import main\n"
        "print(main(['sim', 'microgrid']), main(['synthesize', 'microgrid']))"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.stdout.endswith("0 2\n")
    assert "pip install cvxpy" in result.stderr


def test_the_barrier_condition_holds_on_the_sin_cos_model_too(microgrid, barriers):
    """Sampled with every node on its boundary, where the Taylor model is worst."""
    model, plant, rng = TrueModel(microgrid), Inverter(microgrid), np.random.default_rng(0)
    unaided, aided = [], []
    for points in rng.normal(size=(3000, 4, 3)):
        points /= np.linalg.norm(points, axis=1, keepdims=True)
        states = np.array([b.from_ball(point) for b, point in zip(barriers, points, strict=True)])
        for barrier, state, surplus in zip(barriers, states, model.surplus(states), strict=True):
            plant.surplus = surplus
            h = barrier.lie_derivative(plant, state)
            assert abs(h.value) < 1e-9
            unaided.append(h.drift + microgrid.disturbances.lowest(h.gain))
            aided.append(unaided[-1] - microgrid.inputs.lowest(np.negative(h.gain)))
    assert min(unaided) < 0 < min(aided)


@pytest.mark.parametrize(
    ("tamper", "reason"),
    [
        (lambda b: Ellipsoid(b.center, b.shape * 0.9), "beyond the limits"),
        (lambda b: Ellipsoid(b.center, b.shape * 1.05), "proof for bus"),
        (lambda b: Ellipsoid(b.center, b.shape * 100), "excludes the equilibrium"),
        (lambda b: Ellipsoid(b.center, -b.shape), "not an ellipsoid"),
        (lambda b: Ellipsoid(b.center, np.triu(b.shape)), "not an ellipsoid"),
    ],
)
def test_a_tampered_barrier_is_rejected(microgrid, certificates, tamper, reason):
    verify(microgrid, certificates)
    certificates[3] = replace(certificates[3], barrier=tamper(certificates[3].barrier))
    with pytest.raises(InvalidCertificateError, match=reason):
        verify(microgrid, certificates)


@pytest.mark.parametrize(
    "tamper",
    [
        lambda proofs: proofs.pop(),
        lambda proofs: proofs.reverse(),
        lambda proofs: proofs[2].pop(),
        lambda proofs: proofs[2][0].__imul__(1.1),
    ],
)
def test_a_tampered_proof_is_rejected(microgrid, certificates, tamper):
    tamper(certificates[0].proofs)
    with pytest.raises(InvalidCertificateError, match="proof for bus 0"):
        verify(microgrid, certificates)


@pytest.mark.parametrize(
    "change",
    [
        {"inputs": Box((-8.0, -5.0), (8.0, 8.0))},
        {"disturbances": Box((-0.5, -3.0), (0.5, 6.0))},
        {"limits": Box((-0.25, -3.0, -0.4), (0.25, 3.0, 0.19))},
    ],
)
def test_certificates_do_not_carry_over_to_a_harder_problem(microgrid, certificates, change):
    with pytest.raises(InvalidCertificateError):
        verify(replace(microgrid, **change), certificates)


@pytest.mark.parametrize(
    ("target", "given", "proof", "sound"),
    [
        (X * X + 1, [], [np.eye(2)], True),
        (X * X + 1.5, [], [np.eye(2)], True),  # the residual is within the least eigenvalue
        (X * X - 1e-6, [], [np.diag([1e-9, 1])], False),  # as a solver's tolerance would allow
        (X * X + 3 * X + 1, [], [np.array([[1, 1.5], [1.5, 1]])], False),  # exact but indefinite
        (X * X + X + 1, [X], [np.eye(2), np.eye(1)], True),
        (X * X - 9 * X + 1, [X], [np.eye(2), -9 * np.eye(1)], False),  # a negative multiplier
        (X * X + 1 + 1e-6 * X * X * X, [], [np.eye(2)], False),  # a term that no square holds
        (X * X + 1 + 1e-6 * Y, [], [np.eye(2)], False),
    ],
)
def test_eigenvalues_are_weighed_against_the_residual(target, given, proof, sound):
    assert proves(proof, Condition(target, given, cliques=[(0,)], degree=2)) == sound


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:1000],
        lambda text: "[]",
        lambda text: text.replace('"format":1', '"format":2'),
        lambda text: text.replace('"name":"4"', '"name":"9"'),
        lambda text: text.replace('"proofs":[[[[', '"proofs":[[[[1,'),
        lambda text: json.dumps(
            {
                "format": 1,
                "nodes": [n | {"center": [np.nan] * 3} for n in json.loads(text)["nodes"]],
            }
        ),
    ],
)
def test_a_damaged_file_is_refused(microgrid, tmp_path, damage):
    path = tmp_path / "damaged.json"
    path.write_text(damage(certificate_path(microgrid).read_text()))
    with pytest.raises(InvalidCertificateError):
        read_certificates(path, microgrid.grid.names)
