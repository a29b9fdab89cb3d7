"""The distance from any point of a map to the nearest wall."""

import cmath
import math
from collections.abc import Iterable

import numpy as np
from scipy import ndimage

from dsa_ros.baseline.route import Lengths, Points, to_segments
from dsa_ros.safety.geometry import Wall
from dsa_ros.scenario.model import FloorMap

COARSEST = 0.06  # m between samples; the cells of a coarser map are divided
RANGE = 1.5  # m; a fence or an obstacle that is further away does not count


class DistanceField:
    """Exact at the corners of the cells, and interpolated between them. It is 0 in a wall."""

    def __init__(self, floor: FloorMap, other_walls: Iterable[Wall] = ()) -> None:
        free = np.frombuffer(floor.blocked, np.uint8).reshape(floor.height, floor.width) == 0
        rows, columns = _occupied(free.any(axis=1)), _occupied(free.any(axis=0))
        parts = math.ceil(floor.resolution / COARSEST)
        free = np.pad(free[rows, columns].repeat(parts, axis=0).repeat(parts, axis=1), 1)
        open_corners = free[1:, 1:] & free[1:, :-1] & free[:-1, 1:] & free[:-1, :-1]
        cell = cmath.rect(floor.resolution, floor.yaw)
        self._origin = floor.origin + cell * complex(columns.start, rows.start)
        self._step = cell / parts
        self.resolution = abs(self._step)
        self.samples: Lengths = self.resolution * ndimage.distance_transform_edt(open_corners)
        for wall in other_walls:
            self._add(wall)

    def __call__(self, points: Points) -> Lengths:
        at = (points - self._origin) / self._step
        found: Lengths = ndimage.map_coordinates(self.samples, (at.imag, at.real), order=1)
        return found

    def position(self, row: np.ndarray, column: np.ndarray) -> Points:
        return np.asarray(self._origin + self._step * (column + 1j * row))

    def along(self, starts: Points | complex, ends: Points) -> tuple[Points, Lengths]:
        """(ways, samples): points from the start to the end of each way, and their distances."""
        ways = ends - starts
        count = math.ceil(np.abs(ways).max(initial=0.0) / COARSEST) + 1
        points = ends[:, None] - ways[:, None] * (np.arange(count, -1, -1) / count)
        return points, self(points)

    def _add(self, wall: Wall) -> None:
        ends = (np.array([wall.a, wall.b]) - self._origin) / self._step
        pad = (wall.radius + RANGE) / self.resolution
        window = tuple(
            slice(*np.clip([along.min() - pad, along.max() + pad], 0, size).astype(int))
            for along, size in zip((ends.imag, ends.real), self.samples.shape, strict=True)
        )
        distance = to_segments(self.position(*np.ogrid[window]), wall.a, wall.b) - wall.radius
        self.samples[window] = np.clip(distance, 0.0, self.samples[window])


def _occupied(flags: np.ndarray) -> slice:
    """From the first flag that is set to the last. Most of a saved map is often unexplored."""
    return slice(int(flags.argmax()), len(flags) - int(flags[::-1].argmax()))
