"""The `monitor` node: records a run and shows its progress. No robot depends on it."""

import math
from pathlib import Path

from dsa_msgs import msg

from dsa_ros.nodes import topics
from dsa_ros.nodes.loop import Loop, steady
from dsa_ros.nodes.offboard.progress import Progress
from dsa_ros.nodes.offboard.witnesses import WITNESSES
from dsa_ros.nodes.onboard.reporter import SILENCE, explain
from dsa_ros.record import Recorder
from dsa_ros.record.folder import NOTES
from dsa_ros.safety.rule import Verdict
from dsa_ros.scenario.model import Scenario

ESTIMATES = "Positions are the robots' own estimates, from their states, and not ground truth."


class MonitorNode:
    """Ends the process when the run is over, or if it has not begun after `patience` seconds."""

    def __init__(
        self, loop: Loop, scenario: Scenario, backend: str, folder: Path, patience: float
    ) -> None:
        self._loop, self._folder = loop, folder
        self._names = [robot.name for robot in scenario.robots]
        self._recorder = Recorder(scenario, folder)
        self._progress = Progress(scenario)
        self._notes = [ESTIMATES] if backend == "external" else []
        self._give_up = steady() + patience
        self._zero: float | None = None
        self._statuses: dict[str, msg.Status] = {}  # the latest of each robot
        self._heard: dict[str, float] = {}
        self._sessions: dict[int, msg.Status] = {}  # the latest of each session
        self._at_zero: list[msg.Status] = []
        node = loop.node("monitor")
        for name in self._names:
            loop.subscribe(node, topics.STATUS.of(name), self._on_status)
        WITNESSES[backend](loop, node, scenario, self)
        loop.every(0.5, self._show)
        loop.on_clock_reset.append(self._on_clock_reset)

    def frame(self, time: float, positions: list[complex], velocities: list[complex]) -> None:
        if not self._loop.running:
            return
        if self._zero is None:
            self._zero, self._at_zero = time, list(self._sessions.values())
        modes, causes = zip(*map(self._mode, self._names), strict=True)
        self._recorder.frame(time - self._zero, positions, velocities, modes, causes)
        if self._recorder.over:
            self._loop.stop()

    def sample(self, time: float, positions: list[complex]) -> None:
        if self._loop.running and self._zero is not None:
            self._recorder.sample(time - self._zero, positions)

    def absent(self) -> list[str]:
        if self._zero is not None:
            return []
        up = {name for name, s in self._statuses.items() if s.connected and math.isfinite(s.x)}
        return [name for name in self._names if name not in up]

    def close(self) -> None:
        self._progress.close()
        if self._zero is not None and (missed := self._total("missed_ticks")):
            ticks = self._total("ticks")
            self._notes.append(f"{missed:,} of {ticks:,} ticks were missed, which means braking.")
        if self._notes:
            (self._folder / NOTES).write_text("".join(f"{note}\n" for note in self._notes))
        self._recorder.infeasible_steps = self._total("infeasible_steps")
        self._recorder.close()

    def _total(self, counter: str) -> int:
        """Over the fleet, since the run began."""
        now = sum(int(getattr(status, counter)) for status in self._sessions.values())
        return now - sum(int(getattr(status, counter)) for status in self._at_zero)

    def _on_status(self, status: msg.Status) -> None:
        self._statuses[status.name] = self._sessions[status.session] = status
        self._heard[status.name] = steady()

    def _on_clock_reset(self) -> None:
        if self._zero is not None:
            self._notes.append("The clock was reset, which ended the run.")
            self._loop.stop()

    def _mode(self, name: str) -> tuple[str, str]:
        if steady() - self._heard.get(name, -math.inf) > SILENCE:
            return "STOP", "no status"
        status = self._statuses[name]
        mode = status.mode if status.mode in ("AC", "BC") else "STOP"
        return mode, str(Verdict(status.cause, status.limiting))

    def _show(self) -> None:
        statuses = self._statuses
        if self._zero is not None:
            self._progress.show(self._recorder)
        elif steady() < self._give_up:
            self._progress.waiting(sum(status.connected for status in statuses.values()))
        else:
            reasons = [
                f"{name}: {explain(statuses[name]) if name in statuses else 'not heard'}"
                for name in self.absent()
            ]
            self._notes.append(f"The run never began ({'; '.join(reasons) or 'no true poses'}).")
            self._loop.stop()
