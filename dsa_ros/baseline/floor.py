"""What the baseline needs to know of the walls: which ways are clear, and routes round them."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from dsa_ros.baseline.route import Lengths, Obstacles, Points, shortest_route, to_segments
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.safety.geometry import Wall, segment_distance
from dsa_ros.safety.walls import Walls
from dsa_ros.scenario.model import FloorMap


class Floor(Protocol):
    """A way is clear if it keeps the robot's margin, or gets no nearer than it is at its start."""

    walls: Walls

    def obstruction(self, start: complex, end: complex) -> str:
        """The name of a wall in the straight way; empty if that is clear."""

    def clear(self, start: complex, ends: Points) -> NDArray[np.bool_]:
        """Which straight ways are clear."""

    def clearance(self, points: Points) -> Lengths:
        """From each point to the nearest wall."""

    def route(self, start: complex, goal: complex, discs: tuple[Wall, ...]) -> list[complex]:
        """The corners to steer for, ending with `goal`; that alone if there is no way.

        It leads through one of `discs` only if there is no other way.
        """


def make_floor(walls: Walls, floor_map: FloorMap | None, spacing: Spacing) -> Floor:
    if floor_map is None:
        return OpenFloor(walls, spacing)
    from dsa_ros.baseline.mapped_floor import MappedFloor  # SciPy is large, and only maps need it

    return MappedFloor(walls, floor_map, spacing)


class OpenFloor:
    """A few walls or none, with exact geometry."""

    def __init__(self, walls: Walls, spacing: Spacing) -> None:
        self.walls, self._spacing = walls, spacing

    def obstruction(self, start: complex, end: complex) -> str:
        least = self._spacing.least
        for wall in self.walls.near((start + end) / 2, abs(end - start) / 2 + least):
            nearest = segment_distance(start, end, wall.a, wall.b) - wall.radius
            if nearest < min(least, wall.distance(start)):
                return wall.name
        return ""

    def clear(self, start: complex, ends: Points) -> NDArray[np.bool_]:
        least = self._spacing.least
        walls = self.walls.all and self.walls.near(start, np.abs(ends - start).max() + least)
        if not walls:
            return np.ones(len(ends), bool)
        obstacles = Obstacles(walls)
        obstacles.radius += least
        obstacles.spare(np.array([start]))
        return obstacles.visible(start, ends)

    def clearance(self, points: Points) -> Lengths:
        found, middle = np.full(len(points), np.inf), complex(points.mean())
        for wall in self.walls.near(middle, np.abs(points - middle).max()):
            np.minimum(found, to_segments(points, wall.a, wall.b) - wall.radius, out=found)
        return found

    def route(self, start: complex, goal: complex, discs: tuple[Wall, ...]) -> list[complex]:
        margin = self._spacing.wall
        walls = [wall._replace(radius=wall.radius + margin) for wall in self.walls.all]
        return _route(start, goal, [*walls, *discs]) or _route(start, goal, walls) or [goal]


def _route(start: complex, goal: complex, walls: Sequence[Wall]) -> list[complex] | None:
    if all(segment_distance(start, goal, wall.a, wall.b) >= wall.radius for wall in walls):
        return [goal]
    return shortest_route(start, goal, walls)
