"""Power flow and Kron reduction. Everything is per unit, and power is P + jQ."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import root
from scipy.sparse.csgraph import connected_components

from dsa_ros.errors import InputError
from dsa_ros.simplex import Vector

Phasors = NDArray[np.complex128]


@dataclass(frozen=True, slots=True)
class Bus:
    name: str
    load: complex = 0j
    voltage: float | None = None  # that its inverter holds; None for a bus without one
    power: float = 0.0  # active power of its inverter; the first inverter's is solved for


@dataclass(frozen=True, slots=True)
class Line:
    ends: tuple[int, int]  # indices of buses
    impedance: complex


@dataclass(frozen=True, eq=False)
class Grid:
    """The network as the inverters see it, and its equilibrium."""

    names: tuple[str, ...]
    admittance: Phasors  # G + jB, Kron-reduced
    voltage: Phasors

    def power(self, voltage: Phasors) -> Phasors:
        """P_i + jQ_i = Σ_k v_i v_k (G_ik − jB_ik) exp(jθ_ik), the sum including k = i."""
        return voltage * (self.admittance @ voltage).conj()

    def neighbours(self, node: int) -> list[int]:
        return [int(k) for k in np.flatnonzero(np.abs(self.admittance[node]) > 1e-12) if k != node]


def reduce_network(buses: list[Bus], lines: list[Line]) -> Grid:
    """Solve the power flow, freeze each load as an admittance, and keep only the inverters."""
    admittance = admittance_matrix(len(buses), lines)
    _, island = connected_components(admittance != 0, directed=False)
    if cut_off := [bus.name for bus, part in zip(buses, island, strict=True) if part != island[0]]:
        raise InputError(
            f"the network is disconnected: no path of lines leads from {buses[0].name} to "
            f"{', '.join(cut_off)}; add a line"
        )
    voltage = power_flow(buses, admittance)
    loads = np.array([bus.load for bus in buses]).conj() / np.abs(voltage) ** 2
    keep = np.array([bus.voltage is not None for bus in buses])
    names = tuple(bus.name for bus in buses if bus.voltage is not None)
    return Grid(names, kron_reduce(admittance + np.diag(loads), keep), voltage[keep])


def admittance_matrix(size: int, lines: list[Line]) -> Phasors:
    matrix = np.zeros((size, size), dtype=complex)
    for line in lines:
        matrix[np.ix_(line.ends, line.ends)] += np.array([[1, -1], [-1, 1]]) / line.impedance
    return matrix


def power_flow(buses: list[Bus], admittance: Phasors) -> Phasors:
    """Every bus's voltage. Loads take constant power; the first inverter is the slack bus."""
    passive = np.array([bus.voltage is None for bus in buses])
    free = np.arange(len(buses)) != np.argmin(passive)
    injected = np.array([bus.power - bus.load for bus in buses])

    def phasors(unknowns: Vector) -> Phasors:
        angle, magnitude = np.zeros(len(buses)), np.array([bus.voltage or 0.0 for bus in buses])
        angle[free], magnitude[passive] = np.split(unknowns, [free.sum()])
        return np.asarray(magnitude * np.exp(1j * angle))

    def mismatch(unknowns: Vector) -> Vector:
        voltage = phasors(unknowns)
        error = voltage * (admittance @ voltage).conj() - injected
        return np.concatenate([error.real[free], error.imag[passive]])

    unknowns = np.concatenate([np.zeros(free.sum()), np.ones(passive.sum())])
    if unknowns.size:
        unknowns = root(mismatch, unknowns, tol=1e-13).x
    if not (np.abs(mismatch(unknowns)) < 1e-8).all():
        raise InputError(
            "found no power-flow solution: the lines cannot carry these loads and powers; "
            "lower them or the impedances, and check that all are per unit"
        )
    return phasors(unknowns)


def kron_reduce(admittance: Phasors, keep: NDArray[np.bool_]) -> Phasors:
    """Y_kk − Y_kd Y_dd⁻¹ Y_dk: the same currents at the kept buses, with the others dropped."""
    kept, dropped = admittance[keep], admittance[~keep]
    through = np.linalg.solve(dropped[:, ~keep], dropped[:, keep])
    return np.asarray(kept[:, keep] - kept[:, ~keep] @ through)
