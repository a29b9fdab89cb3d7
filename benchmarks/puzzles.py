"""Missions that freeze a safety filter which only ever pushes back. Sizes as in `families`."""

from typing import Any

from benchmarks.families import PLANTS, Document, Routes, mission


def box(left: float, bottom: float, right: float, top: float) -> list[complex]:
    return [complex(left, bottom), complex(right, bottom), complex(right, top), complex(left, top)]


def swap(*places: complex) -> Routes:
    """Each place and its mirror image in the y axis exchange robots."""
    return [[p, -p.conjugate()] for place in places for p in (place, -place.conjugate())]


def parked(*places: complex) -> Routes:
    return [[place, place] for place in places]


ROOM = box(-2, -1.2, 2, 1.2)
DOORWAY = [box(-0.05, 0.18, 0.05, 1.2), box(-0.05, -1.2, 0.05, -0.18)]  # 0.36 m: one robot wide
CORRIDOR = [box(-0.6, 0.18, 0.6, 1.2), box(-0.6, -1.2, 0.6, -0.18)]
_LIP = [0.3 + 0.6j, -0.4 + 0.6j, -0.4 + 0.5j, 0.2 + 0.5j]
CUP = [_LIP + [corner.conjugate() for corner in reversed(_LIP)]]

PUZZLES: dict[str, tuple[Routes, list[list[complex]]]] = {
    "head_on": (swap(-1), []),
    "opposing_lanes": (swap(-1.7 - 0.25j, -1.7 + 0.25j, -1.1 - 0.25j, -1.1 + 0.25j), []),
    "parked_row": ([[-1, 1], *parked(*[0.3j * place for place in range(-2, 3)])], []),
    "ringed_goal": ([[-1.5, 0], *parked(*[0.3 * 1j ** (place / 1.5) for place in range(6)])], []),
    "cup": ([[-1.5, 1.5]], CUP),
    "doorway": (swap(-1.2), DOORWAY),
    "doorway_aslant": ([[-1.2 + 0.7j, 1.2 + 0.7j], [1.2 - 0.7j, -1.2 - 0.7j]], DOORWAY),
    "doorway_queue": (swap(-1.5 + 0.5j, -1.5 - 0.5j), DOORWAY),
    "parked_in_doorway": ([[-1.2, 1.2], *parked(0)], DOORWAY),
    "corridor": (swap(-1.5), CORRIDOR),
}


def puzzle(name: str, plant: str = "point", link: str = "perfect") -> Document:
    routes, obstacles = PUZZLES[name]
    scale = PLANTS[plant][1]
    walls: dict[str, Any] = {}
    if obstacles:
        walls["fence"] = [scale * corner for corner in ROOM]
        walls["obstacles"] = [[scale * corner for corner in shape] for shape in obstacles]
    return mission(routes, plant, link) | walls
