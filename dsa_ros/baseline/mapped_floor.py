"""Routes on a map: Dijkstra on its roadmap, then the best straight way onto that path.

Ground costs more the nearer it is to a wall, which keeps a route to the middle of a door.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from dsa_ros.baseline.distance_field import DistanceField
from dsa_ros.baseline.roadmap import Nodes, Roadmap
from dsa_ros.baseline.route import Lengths, Points, to_segments
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.safety.geometry import Wall
from dsa_ros.safety.walls import Walls
from dsa_ros.scenario.model import FloorMap

Discs = tuple[Wall, ...]

# What a metre costs, on top of 1.
AT_THE_MARGIN = 3.0
SQUEEZE = 30.0  # a gap that leaves no room to steer is passed at a crawl
IMPASSABLE = 1e4  # finite, so that a robot with no other way drives up to the place and waits there

ROOM = 2.0  # robot radii beyond the margin, from where on a wall costs nothing
LEEWAY = 0.005  # m that interpolation may be out
NEARBY = 12  # nodes that are tried as the way onto the roadmap, or off it
SIGHT = 2.5  # m along the path, within which it looks for a straight way
STRAIGHT = 0.97  # discount for a straight way, so that the longest of equal ones wins


@lru_cache(maxsize=1)
def _field(floor_map: FloorMap, walls: Walls) -> DistanceField:
    return DistanceField(floor_map, [wall for wall in walls.all if wall.name != "map"])


_roadmap = lru_cache(maxsize=4)(Roadmap)  # one for each size of robot


class MappedFloor:
    def __init__(self, walls: Walls, floor_map: FloorMap, spacing: Spacing) -> None:
        self.walls, self._spacing = walls, spacing
        self._field = _field(floor_map, walls)
        self._roadmap = _roadmap(self._field, spacing.radius)
        self._question: object = None  # that the last search answered
        self._answer: tuple[Lengths, Nodes] | None = None

    def obstruction(self, start: complex, end: complex) -> str:
        points, distances = self._field.along(start, np.array([end]))
        inside = points[distances < self._margin(distances)]
        if not len(inside):
            return ""
        place = complex(inside[0])
        walls = self.walls.near(place, self._spacing.least)
        return min(walls, key=lambda wall: wall.distance(place)).name if walls else "map"

    def clear(self, start: complex, ends: Points) -> NDArray[np.bool_]:
        distances = self._field.along(start, ends)[1]
        return np.asarray(distances.min(axis=1) >= self._margin(distances))

    def clearance(self, points: Points) -> Lengths:
        return self._field(points)

    def route(self, start: complex, goal: complex, discs: Discs) -> list[complex]:
        question = (goal, discs, round(self._spacing.least / LEEWAY))
        if question != self._question:
            self._question, self._answer = question, self._search(goal, discs)
        if self._answer is None:
            return [goal]
        to_go, onward = self._answer
        first = self._way_on(start, to_go, discs)
        if first is None:
            return [goal]
        path = [first]
        while (node := onward[path[-1]]) >= 0:
            path.append(node)
        corners = np.append(self._roadmap.points[path], goal)
        within = np.count_nonzero(np.abs(np.diff(corners, prepend=start)).cumsum() < SIGHT) + 1
        rest = np.append(to_go[path] + abs(corners[-2] - goal), 0.0)[:within]
        totals = STRAIGHT * self._straight_costs(start, corners[:within], discs) + rest
        return list(corners[totals.argmin() :].tolist())

    def _search(self, goal: complex, discs: Discs) -> tuple[Lengths, Nodes] | None:
        roadmap = self._roadmap
        last = self._way_on(goal, np.zeros(len(roadmap.points)), ())
        if last is None:
            return None
        prices = self._prices(roadmap.middles, roadmap.steps, roadmap.clearance, discs)
        return roadmap.search(last, np.abs(roadmap.steps) * prices)

    def _way_on(self, start: complex, to_go: Lengths, discs: Discs) -> int | None:
        """The node near `start` that is cheapest to reach and to go on from."""
        nodes = self._roadmap.around(start, NEARBY)
        totals = self._straight_costs(start, self._roadmap.points[nodes], discs) + to_go[nodes]
        return int(nodes[totals.argmin()]) if np.isfinite(totals).any() else None

    def _straight_costs(self, start: complex, ends: Points, discs: Discs) -> Lengths:
        """Infinite for a way that leads through a wall."""
        points, distances = self._field.along(start, ends)
        steps = np.broadcast_to((ends - start)[:, None] / points.shape[1], points.shape)
        prices = self._prices(points, steps, distances, discs)
        through = distances.min(axis=1) < min(self._spacing.radius, self._margin(distances))
        return np.where(through, np.inf, np.abs(ends - start) * prices[:, 1:].mean(axis=1))

    def _prices(self, middles: Points, steps: Points, room: Lengths, discs: Discs) -> Lengths:
        """For a metre of each straight step, whose least distance from a wall is `room`."""
        spacing, room = self._spacing, room.copy()
        tolls = IMPASSABLE * (room < spacing.least)
        roomy = spacing.least + ROOM * spacing.radius
        for disc in discs:
            near, gaps = _gaps(middles, steps, disc, roomy)
            room[near] = np.minimum(room[near], gaps + spacing.wall)
            tolls[near] += IMPASSABLE * (gaps < -spacing.cushion)
        nearness = np.maximum(roomy - room, 0.0) / (roomy - spacing.least)
        tolls += SQUEEZE * (room < spacing.wall + spacing.cushion)
        return np.asarray(1 + AT_THE_MARGIN * nearness**2 + tolls)

    def _margin(self, distances: Lengths) -> float:
        """What ways from one start have to keep: no more than the start itself has."""
        return float(distances[:1, 0].min(initial=self._spacing.least)) - LEEWAY


def _gaps(
    middles: Points, steps: Points, disc: Wall, within: float
) -> tuple[NDArray[np.bool_], Lengths]:
    """Which steps may come `within` a distance of `disc`, and how near those do."""
    near = np.abs(middles - disc.a) < disc.radius + within + np.abs(steps) / 2
    middle, half = middles[near], steps[near] / 2
    return near, to_segments(np.array(disc.a), middle - half, middle + half) - disc.radius
