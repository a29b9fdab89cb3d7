"""The walls of a floor, and finding those that are near."""

import math
from collections.abc import Iterable
from itertools import product

from dsa_ros.safety.geometry import Wall

TILE = 0.25  # m; a power of two, so that dividing by it is exact
MOST_TILES = 4096  # a box that covers more is not worth indexing
ROUNDING = 1e-6  # m by which boxes are widened


class Walls:
    """A spatial hash. A wall and a disc that meet have a tile in common under their boxes."""

    def __init__(self, walls: Iterable[Wall] = ()) -> None:
        self.all = list(walls)
        self._by_tile: dict[tuple[int, ...], list[int]] = {}
        self._large: list[int] = []  # these are tried on every search
        for index, wall in enumerate(self.all):
            tiles = _tiles(wall.a, wall.b, wall.radius)
            if tiles is None:
                self._large.append(index)
            for tile in tiles or ():
                self._by_tile.setdefault(tile, []).append(index)

    def near(self, center: complex, distance: float) -> list[Wall]:
        """Every wall that comes within `distance` of `center`, in the order of `all`."""
        candidates = self.all
        if self._by_tile and (tiles := _tiles(center, center, distance)) is not None:
            indices = set(self._large).union(*filter(None, map(self._by_tile.get, tiles)))
            candidates = [self.all[index] for index in sorted(indices)]
        return [wall for wall in candidates if not wall.distance(center) > distance]


def _tiles(a: complex, b: complex, pad: float) -> Iterable[tuple[int, ...]] | None:
    """The tiles under the padded box with corners `a` and `b`; None if too many, or not finite."""
    pad = abs(pad) + ROUNDING
    width, height = abs(a.real - b.real) + 2 * pad, abs(a.imag - b.imag) + 2 * pad
    if not (width / TILE + 1) * (height / TILE + 1) <= MOST_TILES:
        return None
    return product(_span(a.real, b.real, pad), _span(a.imag, b.imag, pad))


def _span(a: float, b: float, pad: float) -> range:
    low, high = (a, b) if a < b else (b, a)
    return range(math.floor((low - pad) / TILE), math.floor((high + pad) / TILE) + 1)
