"""The streamed files of a run folder. Each frame is flushed, so a killed run loses at most one."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

from dsa_ros.errors import InputError
from dsa_ros.record.contacts import Violation
from dsa_ros.record.folder import EVENTS, FLEET_HEADER, SCENARIO, TRAJECTORY, VIOLATIONS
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

    def close(self) -> None:
        for file in (self._trajectory, self._events, self._violations):
            file.close()


def _create(path: Path, header: str) -> TextIO:
    file = path.open("x", encoding="utf-8", errors="replace", newline="")
    print(header, file=file, flush=True)
    return file


def _as_text(cause: str) -> str:
    line = " ".join(cause[:500].replace("\0", " ").split())
    return f"'{line}" if line.startswith(FORMULA) else line
