"""How far a robot has come, kept on disk so that a respawned decision module can go on."""

import json
import math
from pathlib import Path

from dsa_ros.robot.decision import DecisionModule

STRIDE = 0.25  # m


class Journal:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._saved: tuple[int, complex | None, float] = (0, None, 0.0)

    def resume(self, module: DecisionModule) -> None:
        try:
            visited, goal, travelled = json.loads(self._path.read_bytes())
        except (OSError, ValueError):
            return
        if goal is not None:
            module.mission.go_to(complex(goal))
        module.mission.visited, module.poses.travelled = visited, travelled

    def save(self, module: DecisionModule) -> None:
        """A kill at any moment leaves a whole entry: the pose's error bound depends on it."""
        visited, goal = module.mission.visited, module.mission.ordered
        # Rounded up, which errs on the safe side and saves a write on most ticks.
        travelled = math.ceil(module.poses.travelled / STRIDE) * STRIDE
        if (visited, goal, travelled) != self._saved:
            self._saved = (visited, goal, travelled)
            partial = self._path.with_suffix(".partial-progress")
            partial.write_text(
                json.dumps([visited, None if goal is None else str(goal), travelled])
            )
            partial.replace(self._path)
