"""From a file that says `model: microgrid` to a checked `Microgrid`."""

import os

import numpy as np

from dsa_ros.errors import InputError
from dsa_ros.microgrid.controllers import CONTROLLERS
from dsa_ros.microgrid.model import Droop, Microgrid, Step
from dsa_ros.microgrid.network import Bus, Grid, Line, reduce_network
from dsa_ros.scenario import find_scenario, is_microgrid
from dsa_ros.scenario.document import read_document
from dsa_ros.scenario.entry import Entry
from dsa_ros.simplex import Box, Matrix

MAX_BUSES = 500
MAX_PERIODS = 1_000_000
POLICIES = ("paper", "off")
REQUIRED = ("model", "buses", "lines", "droop", "limits", "inputs", "disturbance_bounds")
DEFAULTS: dict[str, object] = {
    "policy": "paper",
    "controller": "nominal",
    "period": 0.01,
    "duration": 2.0,
    "gamma": 10.0,
    "reverse_steps": 3,
    "solver": "daqp",
    "start": {},
    "disturbance": [],
}
_STATES = ("angle", "frequency", "voltage")
_POWERS = ("active", "reactive")


def load_microgrid(source: str | os.PathLike[str], **overrides: object) -> Microgrid:
    """Read a file or a shipped name. An override that is not None replaces the key of its name."""
    path = find_scenario(source)
    if not is_microgrid(path):
        raise InputError(f"{path}: not a microgrid; such a file says `model: microgrid`")
    keys = {key: Entry(value, key=key) for key, value in DEFAULTS.items()}
    keys |= read_document(path).mapping([*REQUIRED, *DEFAULTS], REQUIRED)
    keys |= {key: Entry(new, key=f"--{key}") for key, new in overrides.items() if new is not None}

    grid = _grid(keys["buses"], keys["lines"])
    droop = keys["droop"].mapping(Droop._fields, Droop._fields)
    limits = _box(keys["limits"], _STATES)
    disturbances = _box(keys["disturbance_bounds"], _POWERS)
    period = keys["period"].positive(1.0)
    return Microgrid(
        path=path,
        grid=grid,
        droop=Droop(*(droop[key].positive() for key in Droop._fields)),
        limits=limits,
        inputs=_box(keys["inputs"], _POWERS),
        disturbances=disturbances,
        start=_start(keys["start"], grid.names, limits),
        steps=_steps(keys["disturbance"], grid.names, disturbances),
        policy=keys["policy"].choice(POLICIES),
        controller=keys["controller"].choice(CONTROLLERS),
        period=period,
        duration=keys["duration"].number(period, MAX_PERIODS * period),
        gamma=keys["gamma"].positive(),
        reverse_steps=keys["reverse_steps"].integer(2),
        solver=keys["solver"].text(),
    )


def _grid(bus_list: Entry, line_list: Entry) -> Grid:
    entries = bus_list.items("[{name: a, inverter: {}}, {name: b, load: [0.3, 0.1]}]")
    if len(entries) > MAX_BUSES:
        raise bus_list.error(f"list at most {MAX_BUSES} buses, not {len(entries)}")
    buses: list[Bus] = []
    for entry in entries:
        buses.append(_bus(entry, buses))
    if sum(bus.voltage is not None for bus in buses) < 2:
        raise bus_list.error("a microgrid needs at least two buses with an inverter")
    names = [bus.name for bus in buses]
    example = "[{between: [a, b], impedance: [0.025, 0.087]}]"
    lines = [_line(entry, names) for entry in line_list.items(example)]
    try:
        return reduce_network(buses, lines)
    except (InputError, np.linalg.LinAlgError) as error:
        raise line_list.error(str(error)) from None


def _bus(entry: Entry, earlier: list[Bus]) -> Bus:
    keys = entry.mapping(("name", "load", "inverter"), ("name",))
    name = keys["name"].text()
    if not (name[0].isalnum() and name.isprintable()):
        raise keys["name"].error("a name is one line that starts with a letter or a digit")
    if any(bus.name == name for bus in earlier):
        raise keys["name"].error(f"another bus is already called {name}; rename one")
    load = complex(*keys["load"].numbers("[active, reactive]", 2)) if "load" in keys else 0j
    if "inverter" not in keys:
        return Bus(name, load)
    slack = all(bus.voltage is None for bus in earlier)
    inverter = keys["inverter"].mapping(("voltage", "power"), () if slack else ("power",))
    if slack and "power" in inverter:
        raise inverter["power"].error("the first inverter balances the network; remove its power")
    voltage = inverter["voltage"].positive() if "voltage" in inverter else 1.0
    return Bus(name, load, voltage, 0.0 if slack else inverter["power"].number())


def _line(entry: Entry, names: list[str]) -> Line:
    keys = entry.mapping(("between", "impedance"), ("between", "impedance"))
    ends = [names.index(end.choice(names)) for end in keys["between"].items("[a, b]")]
    if len(ends) != 2 or ends[0] == ends[1]:
        raise keys["between"].error("name two different buses")
    impedance = complex(*keys["impedance"].numbers("[resistance, reactance]", 2))
    if impedance.real < 0 or abs(impedance) < 1e-4:
        raise keys["impedance"].error("needs a resistance of 0 or more, and a size of 1e-4 or more")
    return Line((ends[0], ends[1]), impedance)


def _box(entry: Entry, names: tuple[str, ...]) -> Box:
    keys = entry.mapping(names, names)
    ranges = [keys[name].numbers("[lowest, highest]", 2) for name in names]
    for name, (low, high) in zip(names, ranges, strict=True):
        if not low < 0 < high:
            raise keys[name].error("is measured from the equilibrium, so lowest < 0 < highest")
    return Box(*zip(*ranges, strict=True))


def _start(entry: Entry, nodes: tuple[str, ...], limits: Box) -> Matrix:
    start = np.zeros((len(nodes), 3))
    for name, state in entry.mapping(nodes).items():
        values = np.array(state.numbers("[angle, frequency, voltage]", 3))
        if (limits.nearest(values) != values).any():
            raise state.error("lies outside the limits, which are measured from the equilibrium")
        start[nodes.index(name)] = values
    return start


def _steps(entry: Entry, nodes: tuple[str, ...], bounds: Box) -> tuple[Step, ...]:
    steps: list[Step] = []
    for item in entry.items("[{at: 0.1, reactive: 1.5}]"):
        keys = item.mapping(("at", *_POWERS), ("at",))
        power = np.zeros((len(nodes), 2))
        for column, kind in enumerate(_POWERS):
            given = keys.get(kind, Entry(0.0))
            each = given.mapping(nodes) if given.is_mapping else dict.fromkeys(nodes, given)
            for name, value in each.items():
                if not bounds.lower[column] <= value.number() <= bounds.upper[column]:
                    raise value.error("lies outside disturbance_bounds; widen those or lower this")
                power[nodes.index(name), column] = value.number()
        steps.append(Step(keys["at"].number(steps[-1].at if steps else 0.0), power))
    return tuple(steps)
