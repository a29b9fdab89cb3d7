"""A scenario's walls, as the safety rule takes them."""

import cmath
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from dsa_ros.safety.geometry import Wall
from dsa_ros.safety.walls import Walls
from dsa_ros.scenario.model import Circle, FloorMap, Polygon, Scenario


def walls(scenario: Scenario) -> Walls:
    """One object for all who ask about the same floor, since a large map is slow to outline."""
    return _walls(scenario.fence, scenario.obstacles, scenario.map)


@lru_cache(maxsize=1)
def _walls(
    fence: Polygon | None, obstacles: tuple[Circle | Polygon, ...], floor: FloorMap | None
) -> Walls:
    found = _edges("fence", fence or ())
    for number, obstacle in enumerate(obstacles):
        name = f"obstacles[{number}]"
        if isinstance(obstacle, Circle):
            found.append(Wall(name, obstacle.center, obstacle.center, obstacle.radius))
        else:
            found += _edges(name, obstacle)
    return Walls(found + (_outline(floor) if floor else []))


def _edges(name: str, corners: Polygon) -> list[Wall]:
    return [Wall(name, a, b) for a, b in zip(corners, corners[1:] + corners[:1], strict=True)]


def _outline(floor: FloorMap) -> list[Wall]:
    """Every side that a free cell shares with a blocked one or the outside, joined into runs."""
    cells = np.frombuffer(floor.blocked, np.uint8).reshape(floor.height, floor.width)
    blocked = np.pad(cells != 0, 1, constant_values=True)
    y, left, right = _runs(blocked)
    x, bottom, top = _runs(blocked.T)
    step = cmath.rect(floor.resolution, floor.yaw)
    starts = floor.origin + step * np.concatenate([left + 1j * y, x + 1j * bottom])
    ends = floor.origin + step * np.concatenate([right + 1j * y, x + 1j * top])
    return [Wall("map", a, b) for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]


def _runs(padded: NDArray[np.bool_]) -> tuple[NDArray[np.intp], ...]:
    """The grid line, start and end of each stretch along which two adjacent rows differ."""
    differs = padded[1:] != padded[:-1]
    line, column = np.nonzero(differs[:, 1:] != differs[:, :-1])
    return line[::2], column[::2], column[1::2]
