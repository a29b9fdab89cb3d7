"""Whether a map leaves a way of some width from one point to another."""

import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage

from dsa_ros.scenario.boundaries import MapBoundary
from dsa_ros.scenario.model import Circle, FloorMap, Polygon, Scenario
from dsa_ros.scenario.raster import Cells, blocked_cells, cropped

_FINEST = 0.0125  # m between the points at which clearance is measured
_MOST_POINTS = 4_000_000  # unless the map has more cells than that


class Passages:
    """Clearance on a lattice through the cells' corners, where it is exact.

    A gap's middle may fall between two points, so a gap may measure up to one step too narrow.
    """

    def __init__(self, floor: FloorMap, scenario: Scenario) -> None:
        floor = cropped(floor)
        affordable = math.isqrt(_MOST_POINTS // len(floor.blocked))
        self._split = max(1, min(math.ceil(floor.resolution / _FINEST), affordable))
        self._step = floor.resolution / self._split
        self._frame = MapBoundary(floor)
        cells = blocked_cells(floor).repeat(self._split, axis=0).repeat(self._split, axis=1)
        around = np.pad(cells, 1, constant_values=True)
        walls = around[:-1, :-1] | around[:-1, 1:] | around[1:, :-1] | around[1:, 1:]
        walls |= self._shapes(scenario, walls.shape)
        self._clearance = ndimage.distance_transform_edt(~walls) * self._step
        self._labelled: tuple[float, NDArray[np.int32]] | None = None

    def joins(self, start: complex, end: complex, gap: float) -> bool:
        """Whether a way at least `gap` wide leads from near one point to near the other.

        Asking about one gap after another is cheaper than alternating between them.
        """
        if self._labelled is None or self._labelled[0] != gap:
            wide = self._clearance >= max(gap - self._step, self._step) / 2
            self._labelled = gap, ndimage.label(wide, structure=np.ones((3, 3)))[0]
        rooms = self._labelled[1]
        return bool(self._near(rooms, start, gap / 2) & self._near(rooms, end, gap / 2))

    def _near(self, rooms: NDArray[np.int32], point: complex, distance: float) -> set[int]:
        """The rooms within a distance. Any beyond a wall are further than half their gap away."""
        (x, y), reach = self._index(point), distance / self._step + 1
        top, left = max(int(y - reach), 0), max(int(x - reach), 0)
        window = rooms[top : int(y + reach) + 1, left : int(x + reach) + 1]
        rows, columns = np.indices(window.shape)
        return set(window[np.hypot(rows + top - y, columns + left - x) <= reach].tolist()) - {0}

    def _shapes(self, scenario: Scenario, shape: tuple[int, ...]) -> Cells:
        """The points that the fence and the obstacles forbid."""
        image = Image.new("1", (shape[1], shape[0]), bool(scenario.fence))
        pen = ImageDraw.Draw(image)
        if scenario.fence:
            pen.polygon(self._corners(scenario.fence), fill=0, outline=1)
        for obstacle in scenario.obstacles:
            if isinstance(obstacle, Circle):
                (x, y), radius = self._index(obstacle.center), obstacle.radius / self._step
                pen.ellipse([round(v) for v in (x - radius, y - radius, x + radius, y + radius)], 1)
            else:
                pen.polygon(self._corners(obstacle), fill=1, outline=1)
        return np.asarray(image)

    def _corners(self, polygon: Polygon) -> list[tuple[int, int]]:
        return [(round(x), round(y)) for x, y in map(self._index, polygon)]

    def _index(self, point: complex) -> tuple[float, float]:
        at = self._frame.to_cells(point) * self._split
        return at.real, at.imag
