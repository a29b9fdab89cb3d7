"""The shortest way round walls and parked robots: A* over a visibility graph."""

import heapq
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dsa_ros.safety.geometry import Wall

Points = NDArray[np.complex128]
Lengths = NDArray[np.float64]

SIDES = 12
RING = np.exp(2j * np.pi * np.arange(SIDES) / SIDES) * 1.001 / math.cos(math.pi / SIDES)
MOST_CORNERS = 150  # that a search expands, which bounds its time


class Obstacles:
    """Walls as arrays. Their radii include the robot's clearance."""

    def __init__(self, walls: Sequence[Wall]) -> None:
        self.a: Points = np.array([wall.a for wall in walls], complex)
        self.b: Points = np.array([wall.b for wall in walls], complex)
        self.radius: Lengths = np.array([wall.radius for wall in walls], float)

    def clearance(self, points: Points) -> Lengths:
        """(points, walls): negative where a point is inside."""
        return to_segments(points[:, None], self.a, self.b) - self.radius

    def spare(self, points: Points) -> None:
        """Shrink each obstacle that holds one of `points`, until it just touches it."""
        self.radius += np.minimum(self.clearance(points).min(axis=0), 0.0)

    def visible(self, start: complex, ends: Points) -> NDArray[np.bool_]:
        """Which straight ways from `start` miss every obstacle."""
        a, b, origin, end = self.a, self.b, np.array([[start]]), ends[:, None]
        apart = np.minimum(
            np.minimum(to_segments(a, origin, end), to_segments(b, origin, end)),
            np.minimum(to_segments(origin, a, b), to_segments(end, a, b)),
        )
        crossing = _straddles(origin, end, a, b) & _straddles(a, b, origin, end)
        return np.asarray(~(crossing | (apart < self.radius - 1e-9)).any(axis=1))


def to_segments(point: Points, a: Points | complex, b: Points | complex) -> Lengths:
    span = np.asarray(b - a)
    along = ((point - a) * span.conj()).real / np.maximum(np.abs(span) ** 2, 1e-18)
    return np.asarray(np.abs(a + np.clip(along, 0.0, 1.0) * span - point))


def _straddles(a: Points, b: Points, c: Points, d: Points) -> NDArray[np.bool_]:
    """Are `c` and `d` on opposite sides of the line `ab`?"""
    line = (b - a).conj()
    return np.asarray((line * (c - a)).imag * (line * (d - a)).imag < 0)


def shortest_route(start: complex, goal: complex, walls: Sequence[Wall]) -> list[complex] | None:
    """The corners to steer for, ending with `goal`; None if there is no way."""
    if not walls:
        return [goal]
    obstacles = Obstacles(walls)
    ends = np.concatenate([obstacles.a, obstacles.b])[:, None]
    corners = np.unique(ends + np.tile(obstacles.radius, 2)[:, None] * RING)
    obstacles.spare(np.array([start, goal]))
    nodes = np.concatenate([[goal], corners[(obstacles.clearance(corners) >= 0).all(axis=1)]])
    to_goal = np.abs(nodes - goal)
    cost = np.full(len(nodes), np.inf)
    queue: list[tuple[float, int, float, list[complex]]] = [(0.0, -1, 0.0, [])]
    expanded = 0
    while queue and expanded < MOST_CORNERS:
        _, index, length, route = heapq.heappop(queue)
        if index == 0:
            return route
        if index > 0 and length > cost[index]:
            continue
        expanded += 1
        here = route[-1] if route else start
        through = length + np.abs(nodes - here)
        better = np.flatnonzero(through < cost - 1e-9)
        for node in better[obstacles.visible(here, nodes[better])].tolist():
            cost[node] = through[node]
            entry = (cost[node] + to_goal[node], node, cost[node], [*route, complex(nodes[node])])
            heapq.heappush(queue, entry)
    return None
