"""Power flow and Kron reduction, against published values and against pandapower."""

import numpy as np
import pytest

from dsa_ros.microgrid.network import Bus, Line, admittance_matrix, power_flow, reduce_network

# A meshed network whose slack is not its first bus, with loads away from the inverters.
BUSES = [
    Bus("a", load=0.4 + 0.1j),
    Bus("b", voltage=1.02),
    Bus("c", load=0.1 + 0.05j, voltage=0.99, power=0.3),
    Bus("d", load=0.5 - 0.1j),
    Bus("e"),
    Bus("f", voltage=1.0, power=0.45),
]
LINES = [
    Line(ends, complex(0.02 + 0.01 * i, 0.15 - 0.01 * i))
    for i, ends in enumerate([(0, 1), (0, 2), (2, 3), (3, 4), (4, 5), (1, 4), (1, 4)])
]
HELD = np.array([0.9, 1.1, 0.8]) * np.exp([0.1j, -0.2j, 0.05j])


def test_the_shipped_network_has_the_published_equilibrium(microgrid):
    grid = microgrid.grid
    power = [0.10996135 + 0.10275746j, 0.1 + 0.18361057j, 0.2 - 0.03625675j, 0.35 - 0.09438642j]
    assert grid.power(grid.voltage) == pytest.approx(power, abs=1e-6)
    assert np.angle(grid.voltage) == pytest.approx([0, -0.03118532, 0.05113837, 0.08395391], 1e-5)
    assert [grid.neighbours(node) for node in range(4)] == [[1, 2], [0], [0, 3], [2]]


@pytest.fixture(scope="module")
def reference():
    """Voltages and inverter powers from pandapower. On 1 kV and 1 MVA, ohms are per unit."""
    pp = pytest.importorskip("pandapower")
    net = pp.create_empty_network(sn_mva=1.0)
    for index, bus in enumerate(BUSES):
        pp.create_bus(net, vn_kv=1.0)
        pp.create_load(net, index, bus.load.real, bus.load.imag)
        if bus.voltage:
            pp.create_gen(net, index, bus.power, bus.voltage, slack=bus.name == "b")
    for line in LINES:
        z = line.impedance
        pp.create_line_from_parameters(net, *line.ends, 1.0, z.real, z.imag, 0.0, 1.0)

    def solve(held=None):
        """With `held`: loads become impedances, and the inverters hold these voltages."""
        if held is not None:
            pp.runpp(net, numba=False, tolerance_mva=1e-11)
            for index, bus in enumerate(BUSES):
                load = bus.load / net.res_bus.vm_pu[index] ** 2
                pp.create_shunt(net, index, q_mvar=load.imag, p_mw=load.real)
            for index, voltage in zip(net.gen.bus, held, strict=True):
                pp.create_ext_grid(net, index, abs(voltage), np.angle(voltage, deg=True))
            net.load["in_service"] = net.gen["in_service"] = False
        pp.runpp(net, numba=False, tolerance_mva=1e-11, calculate_voltage_angles=True)
        sources = net.res_gen if held is None else net.res_ext_grid
        voltage = net.res_bus.vm_pu * np.exp(1j * np.radians(net.res_bus.va_degree))
        return voltage.to_numpy(), (sources.p_mw + 1j * sources.q_mvar).to_numpy()

    return solve(), solve(HELD)


def test_power_flow_agrees_with_pandapower(reference):
    (voltage, power), _ = reference
    assert power_flow(BUSES, admittance_matrix(6, LINES)) == pytest.approx(voltage, abs=1e-7)
    grid = reduce_network(BUSES, LINES)
    assert grid.power(grid.voltage) == pytest.approx(power, abs=1e-6)


def test_the_reduced_network_agrees_with_pandapower_far_from_the_equilibrium(reference):
    _, (_, power) = reference
    assert reduce_network(BUSES, LINES).power(HELD) == pytest.approx(power, abs=1e-6)
