"""The streamed files of a run folder. Each frame is flushed, so a killed run loses at most one."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

from dsa_ros.errors import InputError
from dsa_ros.record.contacts import Violation
from dsa_ros.record.folder import EVENTS, FLEET_HEADER, LEASES, SCENARIO, TRAJECTORY, VIOLATIONS
from dsa_ros.scenario.model import Scenario
from dsa_ros.scenario.stored import write_resolved

FORMULA = ("=", "+", "-", "@", "'")  # text that starts so gets a quote, or spreadsheets run it


class Writer:
    def __init__(self, scenario: Scenario, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._trajectory = _create(folder / TRAJECTORY, FLEET_HEADER)
            self._events = _create(folder / EVENTS, "t,robot,mode,cause")
            self._violations = _create(folder / VIOLATIONS, "t,robot,other")
            write_resolved(scenario, folder / SCENARIO)
        except FileExistsError as error:
            raise InputError(f"{error.filename} already exists; choose another --out") from None
        except OSError as error:
            raise InputError(f"cannot write {error.filename}: {error.strerror}") from None
        self._names = [robot.name for robot in scenario.robots]
        self._states = [("", "")] * len(self._names)
        self._violations_written = 0
        self._folder = folder
        self._leases: TextIO | None = None
        self._held: dict[str, list[str]] = {}  # each robot's last row

    def frame(
        self,
        time: float,
        positions: Sequence[complex],
        velocities: Sequence[complex],
        modes: Sequence[str],
        causes: Sequence[str],
    ) -> None:
        stamp = f"{time:.4f}"
        states = list(zip(modes, causes, strict=True))
        if states != self._states:
            csv.writer(self._events, lineterminator="\n").writerows(
                (stamp, name, mode, _as_text(cause))
                for name, (mode, cause), last in zip(self._names, states, self._states, strict=True)
                if (mode, cause) != last
            )
            self._events.flush()
            self._states = states
        self._trajectory.writelines(
            f"{stamp},{name},{p.real:.7f},{p.imag:.7f},{v.real:.6f},{v.imag:.6f},{mode}\n"
            for name, p, v, mode in zip(self._names, positions, velocities, modes, strict=True)
        )
        self._trajectory.flush()

    def violations(self, so_far: Sequence[Violation]) -> None:
        for time, robot, other in so_far[self._violations_written :]:
            self._violations.write(f"{time:.4f},{robot},{other}\n")
        self._violations.flush()
        self._violations_written = len(so_far)

    def lease(self, time: float, name: str, center: complex, radius: float, duty: str) -> None:
        row = [*(f"{metres:.3f}" for metres in (center.real, center.imag, radius)), duty]
        if row == self._held.get(name):
            return
        self._held[name] = row
        self._leases = self._leases or _create(self._folder / LEASES, "t,robot,x,y,radius,duty")
        writer = csv.writer(self._leases, lineterminator="\n")
        writer.writerow([f"{time:.4f}", _as_text(name), *row])  # a stranger's name may be any text
        self._leases.flush()

    def close(self) -> None:
        for file in (self._trajectory, self._events, self._violations, self._leases):
            if file:
                file.close()


def _create(path: Path, header: str) -> TextIO:
    file = path.open("x", encoding="utf-8", errors="replace", newline="")
    print(header, file=file, flush=True)
    return file


def _as_text(text: str) -> str:
    line = " ".join(text[:500].replace("\0", " ").split())
    return f"'{line}" if line.startswith(FORMULA) else line
