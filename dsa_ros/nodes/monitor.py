"""The `monitor` node: records a run and shows its progress. No robot depends on it."""

import cmath
import functools
import math
import sys
from collections.abc import Sequence
from pathlib import Path

from dsa_msgs import msg
from nav_msgs.msg import Odometry
from tqdm import tqdm

from dsa_ros.gazebo import TRUE_POSE_TOPIC
from dsa_ros.nodes import topics
from dsa_ros.nodes.loop import Loop, steady
from dsa_ros.nodes.planar import seconds
from dsa_ros.nodes.reporter import explain
from dsa_ros.record import Recorder
from dsa_ros.record.folder import NOTES
from dsa_ros.safety.rule import Verdict
from dsa_ros.scenario.model import Scenario

SILENCE = 1.5  # s without a status, after which a robot counts as stopped
ESTIMATES = "Positions are the robots' own estimates, from their states, and not ground truth."


class MonitorNode:
    """Ends the process when the run is over, or if it has not begun after `patience` seconds."""

    def __init__(
        self, loop: Loop, scenario: Scenario, backend: str, folder: Path, patience: float
    ) -> None:
        self.statuses: dict[str, msg.Status] = {}
        self._loop, self._scenario, self._folder = loop, scenario, folder
        self._names = [robot.name for robot in scenario.robots]
        self._recorder = Recorder(scenario, folder)
        self._heard: dict[str, float] = {}
        self._infeasible: dict[int, int] = {}  # by session
        self._missed: dict[int, tuple[int, int]] = {}  # by session: ticks missed, of how many
        self._before: dict[int, tuple[int, int]] = {}  # the same, when the run began
        self._notes = [ESTIMATES] if backend == "external" else []
        self._zero: float | None = None
        self._give_up = steady() + patience
        self._progress = Progress(scenario)
        self.node = node = loop.node("monitor")
        for name in self._names:
            loop.subscribe(node, topics.STATUS.of(name), self._on_status)
        {"sim": self._use_truth, "gazebo": self._use_gazebo}.get(backend, self._use_states)()
        loop.every(0.5, self._show)
        loop.on_clock_reset.append(self._on_clock_reset)

    def close(self) -> None:
        self._progress.close()
        missed, ticks = (
            sum(
                counts[i] - self._before.get(key, (0, 0))[i] for key, counts in self._missed.items()
            )
            for i in (0, 1)
        )
        if missed and self._zero is not None:
            self._notes.append(f"{missed:,} of {ticks:,} ticks were missed, and the robot braked.")
        if self._notes:
            (self._folder / NOTES).write_text("".join(f"{note}\n" for note in self._notes))
        self._recorder.infeasible_steps = sum(self._infeasible.values())
        self._recorder.close()

    def _on_status(self, status: msg.Status) -> None:
        self.statuses[status.name], self._heard[status.name] = status, steady()
        self._infeasible[status.session] = status.infeasible_steps
        self._missed[status.session] = (status.missed_ticks, status.ticks)

    def _on_clock_reset(self) -> None:
        if self._zero is not None:
            self._notes.append("The clock was reset, which ended the run.")
            self._loop.stop()

    def _use_truth(self) -> None:
        def on_truth(truth: msg.Truth) -> None:
            count, positions = len(self._names), _points(truth.positions)
            for index, time in enumerate(truth.times[:-1]):
                if not self._recorder.over:
                    self._recorder.sample(time, positions[index * count : (index + 1) * count])
            self._frame(truth.times[-1], positions[-count:], _points(truth.velocities))

        self._loop.subscribe(self.node, topics.TRUTH, on_truth)

    def _use_gazebo(self) -> None:
        frames: dict[float, dict[str, complex]] = {}
        last: tuple[float, list[complex]] | None = None

        def on_pose(name: str, message: Odometry) -> None:
            nonlocal last
            time, position = seconds(message.header.stamp), message.pose.pose.position
            frame = frames.setdefault(time, {})
            frame[name] = complex(position.x, position.y)
            if len(frame) < len(self._names):
                return
            for stamp in [stamp for stamp in frames if stamp <= time]:
                del frames[stamp]
            positions = [frame[name] for name in self._names]
            if last and time > last[0] and (self._zero is not None or not self._absent()):
                steps = zip(last[1], positions, strict=True)
                self._frame(time, positions, [(b - a) / (time - last[0]) for a, b in steps])
            last = (time, positions)

        topic = topics.Topic(TRUE_POSE_TOPIC, Odometry, topics.reliable(1000))
        for name in self._names:
            self._loop.subscribe(self.node, topic.of(name), functools.partial(on_pose, name))

    def _use_states(self) -> None:
        latest: dict[str, tuple[complex, complex, float]] = {}
        period = self._scenario.period

        def on_state(state: msg.State) -> None:
            position, velocity = complex(state.x, state.y), complex(state.vx, state.vy)
            if state.name in self._names and cmath.isfinite(position + velocity):
                latest[state.name] = (position, velocity, self._loop.now())

        def sample() -> None:
            now = self._loop.now()
            alarm.due = (now // period + 1) * period + 1e-6
            if len(latest) == len(self._names):
                states = [latest[name] for name in self._names]
                positions = [at + moving * min(now - then, period) for at, moving, then in states]
                self._frame(now, positions, [velocity for _, velocity, _ in states])

        self._loop.subscribe(self.node, topics.STATES, on_state)
        alarm = self._loop.alarm(sample, self._loop.now())

    def _frame(self, time: float, positions: list[complex], velocities: list[complex]) -> None:
        if not self._loop.running:
            return
        if self._zero is None:
            self._zero, self._before = time, dict(self._missed)
        modes, causes = zip(*map(self._mode, self._names), strict=True)
        self._recorder.frame(time - self._zero, positions, velocities, modes, causes)
        if self._recorder.over:
            self._loop.stop()

    def _mode(self, name: str) -> tuple[str, str]:
        if steady() - self._heard.get(name, -math.inf) > SILENCE:
            return "STOP", "no status"
        status = self.statuses[name]
        mode = status.mode if status.mode in ("AC", "BC") else "STOP"
        return mode, str(Verdict(status.cause, status.limiting))

    def _absent(self) -> list[str]:
        up = {name for name, s in self.statuses.items() if s.connected and math.isfinite(s.x)}
        return [name for name in self._names if name not in up]

    def _show(self) -> None:
        if self._zero is not None:
            self._progress.show(self._recorder)
        elif steady() < self._give_up:
            self._progress.waiting(sum(status.connected for status in self.statuses.values()))
        else:
            reasons = [
                f"{name}: {explain(self.statuses[name]) if name in self.statuses else 'not heard'}"
                for name in self._absent()
            ]
            self._notes.append(f"The run never began ({'; '.join(reasons) or 'no true poses'}).")
            self._loop.stop()


class Progress:
    """A bar in a terminal, and elsewhere a line now and then."""

    LINE_INTERVAL = 5.0  # s

    def __init__(self, scenario: Scenario) -> None:
        self._robots, self._duration = len(scenario.robots), scenario.duration
        self._bar = tqdm(total=1, bar_format="{bar:20} {desc}", leave=False, disable=None)
        self._next_line = 0.0

    def waiting(self, up: int) -> None:
        self._put(0.0, f"starting: {up} of {self._robots} robots are up")

    def show(self, recorder: Recorder) -> None:
        (visited, total), summary = recorder.waypoints, recorder.summary()
        parts = [f"t = {recorder.time:.0f} s"] + [f"way-points {visited}/{total}"] * bool(total)
        if summary.min_distance is not None:
            parts.append(f"least distance {summary.min_distance:.3f} m")
        parts.append(f"violations {summary.violations}")
        self._put(visited / total if total else recorder.time / self._duration, ", ".join(parts))

    def close(self) -> None:
        self._bar.close()

    def _put(self, share: float, text: str) -> None:
        if not self._bar.disable:
            self._bar.n = min(share, 1.0)
            self._bar.set_description_str(text)
        elif steady() >= self._next_line:
            self._next_line = steady() + self.LINE_INTERVAL
            print(text, file=sys.stderr, flush=True)


def _points(flat: Sequence[float]) -> list[complex]:
    return [complex(x, y) for x, y in zip(flat[::2], flat[1::2], strict=True)]
