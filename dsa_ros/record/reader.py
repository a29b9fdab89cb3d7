"""Reading a run folder back, even one whose run was killed in the middle of a line."""

import csv
import math
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsa_ros.errors import InputError
from dsa_ros.record.contacts import Violation
from dsa_ros.record.folder import EVENTS, FLEET_HEADER, LEASES, SCENARIO, TRAJECTORY, VIOLATIONS
from dsa_ros.record.recorder import Recorder
from dsa_ros.record.summary import Summary, read_summary
from dsa_ros.scenario.model import Scenario
from dsa_ros.scenario.stored import read_resolved

MODES = ("AC", "BC", "STOP")


class Event(NamedTuple):
    time: float
    robot: str
    mode: str
    cause: str


class HeldLease(NamedTuple):
    time: float  # s, from which it was the robot's newest
    robot: str  # which need not be in the scenario
    center: complex
    radius: float  # m, with the body
    duty: str


class Table(NamedTuple):
    """A trajectory file as arrays."""

    names: list[str]
    times: NDArray[np.float64]  # frame
    values: NDArray[np.float64]  # frame × name × column
    modes: NDArray[np.uint8]  # frame × name, as indices into MODES


@dataclass(frozen=True, slots=True)
class Run:
    scenario: Scenario
    summary: Summary
    killed: bool  # it left no summary, so this one is judged from the frames that it did leave
    times: NDArray[np.float64]  # frame
    positions: NDArray[np.complex128]  # frame × robot
    velocities: NDArray[np.complex128]  # frame × robot
    modes: NDArray[np.uint8]  # frame × robot, as indices into MODES
    events: list[Event]
    violations: list[Violation]
    leases: list[HeldLease] = field(default_factory=list)


def read_run(folder: Path) -> Run:
    """Load a fleet's run folder. Raises `InputError` if it is none, or holds no whole frame."""
    scenario = read_resolved(folder / SCENARIO)
    names = [robot.name for robot in scenario.robots]
    table = read_table(folder / TRAJECTORY, FLEET_HEADER, names)
    states = table.values.view(np.complex128)
    positions, velocities = states[..., 0], states[..., 1]
    events = [
        Event(time, robot, mode, cause.removeprefix("'"))
        for time, (robot, mode, cause) in _timed_rows(folder / EVENTS, 4)
    ]
    violations = [Violation(time, *pair) for time, pair in _timed_rows(folder / VIOLATIONS, 3)]
    summary = stored = read_summary(folder)
    if summary is None:
        judge, causes = Recorder(scenario), [""] * len(names)
        for time, frame, modes in zip(table.times.tolist(), positions, table.modes, strict=True):
            judge.frame(time, frame.tolist(), (), [MODES[mode] for mode in modes], causes)
        # The run judged samples between frames too, so it may have seen more than the frames show.
        judge.violations[:] = violations = max(violations, judge.violations, key=len)
        summary = judge.summary()
    return Run(
        scenario,
        summary,
        not stored,
        table.times,
        positions,
        velocities,
        table.modes,
        events,
        violations,
        list(_leases(folder / LEASES)),
    )


def _leases(path: Path) -> Iterator[HeldLease]:
    for line, (time, (name, *numbers, duty)) in enumerate(_timed_rows(path, 6), start=2):
        try:
            x, y, radius = map(float, numbers)
            if not (math.isfinite(x + y + radius) and radius >= 0):
                raise ValueError
        except ValueError:
            raise InputError(f"{path}:{line}: expected numbers for x, y and radius") from None
        yield HeldLease(time, name.removeprefix("'"), complex(x, y), radius, duty)


def read_table(path: Path, header: str, names: Sequence[str] = ()) -> Table:
    """Rows of `t,name,numbers…,mode`, with the same names in each frame, less an unfinished one."""
    width = header.count(",") + 1
    codes = {mode: code for code, mode in enumerate(MODES)}
    order, known = list(names), bool(names)
    times, values, modes = array("d"), array("d"), bytearray()
    for index, row in enumerate(_rows(path, header)):
        try:
            known = known or (index > 0 and row[1] == order[0])
            if not known:
                order.append(row[1])
            if len(row) != width or row[1] != order[index % len(order)]:
                raise ValueError
            if index % len(order) == 0:
                times.append(float(row[0]))
            values.extend(map(float, row[2:-1]))
            modes.append(codes[row[-1]])
        except (ValueError, KeyError, IndexError):
            problem = f"expected the next row of {header}, but found {','.join(row)[:80]!r}"
            raise InputError(f"{path}:{index + 2}: {problem}") from None
    frames = len(modes) // max(len(order), 1)
    if not frames:
        raise InputError(f"{path}: the run ended before its first frame; there is nothing to show")
    rows, shape = frames * len(order), (frames, len(order))
    table = Table(
        order,
        np.frombuffer(times)[:frames],
        np.frombuffer(values)[: rows * (width - 3)].reshape(*shape, width - 3),
        np.frombuffer(modes, np.uint8)[:rows].reshape(shape),
    )
    if not (np.isfinite(table.values).all() and np.isfinite(table.times).all()):
        raise InputError(f"{path}: holds a number that is not finite")
    return table


def _rows(path: Path, header: str | None = None) -> Iterator[list[str]]:
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            first = file.readline().strip()
            if header and first != header:
                raise InputError(f"{path}:1: expected the header {header}, not {first[:80]!r}")
            yield from csv.reader(line for line in file if line.endswith("\n"))
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except csv.Error as error:
        raise InputError(f"{path}: not CSV: {error}") from None


def _timed_rows(path: Path, width: int) -> Iterator[tuple[float, list[str]]]:
    for line, row in enumerate(_rows(path) if path.exists() else (), start=2):
        try:
            if len(row) != width or not math.isfinite(time := float(row[0])):
                raise ValueError
        except ValueError:
            raise InputError(
                f"{path}:{line}: expected a time and {width - 1} more values"
            ) from None
        yield time, row[1:]
