"""The search in space and time: dynamic programming on a grid round the robot.

In one step of time the robot stands, or moves by up to two cells. Costs are in steps. The search is
a generator that yields after each slice of its work, so that no tick has to wait for all of it.
"""

import math
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsa_ros.baseline.intent import Other
from dsa_ros.baseline.path import evenly, padded
from dsa_ros.baseline.route import Lengths, Points

Costs = NDArray[np.float32]
Indices = NDArray[np.intp]

STEPS = 20  # that it looks ahead; enough to see through a door and the queue behind it
STRIDE = 2.1  # cells in a step at full speed: between a straight move and a knight's
HALF = 2 * STEPS + 4  # cells from the middle of the grid to its edge, which no path reaches
SIDE = 2 * HALF + 1
SLICE = 5  # robots that are drawn on the grid in one slice

# What a step costs.
EFFORT = 0.4  # at full speed, so that it would rather wait than wander
HASTE = 0.015  # for each step that is left to go, so that it would rather wait later than now
TURNING = 1.0  # for turning round, in the first step
HABIT = 0.08  # saved on the last plan, so that it keeps to one of two equal ways
NEAR_A_WALL, IN_A_MARGIN, IN_A_WALL = 0.6, 300.0, 1e5  # the second for each cell of depth
TOO_NEAR, TOUCHING = 60.0, 2000.0  # to a robot with right of way, for each cell of depth
PUSHING = 4.0  # through a standing robot, which then has to make way
COURTESY = 0.15  # of the cost of nearness, towards a moving robot that has to give way
ONCOMING = 15.0  # for ending up where one with right of way will come later
DEAREST = 30.0  # that is counted of any step when looking beyond the horizon

BERTH = 1.5  # cells beyond the least gap, from where on nearness costs nothing
KEEP_RIGHT = 0.4  # cells by which an oncoming robot's berth is wider on its wrong side
SAME_WAY = 0.6  # steps by which a step of another robot gets nearer to the goal of this one
CORE = 0.65  # of the least gap; within this a plan leads through a robot, and not past it

_MOVES = np.array(
    [complex(x, y) for x in range(-2, 3) for y in range(-2, 3) if abs(x * y) < 4], complex
)
_SHIFTS = (_MOVES.real + SIDE * _MOVES.imag).astype(int)
_BY_LENGTH = [
    (math.sqrt(square) / STRIDE, _SHIFTS[np.rint(np.abs(_MOVES) ** 2) == square].tolist())
    for square in (1, 2, 4, 5)
]
_AXIS = np.arange(-HALF, HALF + 1)
_CELLS = (_AXIS + 1j * _AXIS[:, None]).ravel()
_EDGE = np.maximum(np.abs(_CELLS.real), np.abs(_CELLS.imag)) > HALF - 2


class Problem(NamedTuple):
    here: complex
    start: float  # s, when the plan begins
    step: float  # s
    cell: float  # m
    guide: Points  # the way to the goal if nobody were there
    onward: Points  # where it will be on each step from its arrival on
    clearance: Callable[[Points], Lengths]  # from the walls
    radius: float
    room: float  # m round its centre, for its body and its errors
    ahead: Sequence[Other]  # those who have right of way
    behind: Sequence[Other]  # those who have to give way
    habit: Points  # the last plan, at each step of this one


class Field:
    """The least cost from each cell on each step, and so a plan from wherever the robot is."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        goal, cell = complex(problem.guide[-1]), problem.cell
        # The goal is on a cell, which keeps the grids of successive searches in line.
        self._middle = goal + cell * complex(np.round((problem.here - goal) / cell))
        self._points: Points = np.asarray(self._middle + cell * _CELLS, complex)
        self._goal = int(self._index(problem.guide[-1:])[0])
        self._costs = np.zeros((STEPS + 3, SIDE * SIDE), np.float32)  # with two spare steps

    def search(self) -> Generator[None, None, None]:
        problem = self._problem
        prices = self._prices()
        yield
        to_go = self._to_go(np.minimum(prices, DEAREST) + IN_A_WALL * (prices >= IN_A_WALL))
        yield
        moving = [other for other in problem.behind if not self._standing(other)]
        for count, other in enumerate([*problem.ahead, *moving], 1):
            self._draw(other, count <= len(problem.ahead), to_go)
            if count % SLICE == 0:
                yield
        if len(problem.habit):
            steps, cells, _ = self._patches(problem.habit[: STEPS + 1], 1)
            self._costs[steps, cells] -= HABIT
        self._sweep(1 + prices + HASTE * to_go, (1 + EFFORT) * to_go)

    def plan(self, here: complex, heading: complex) -> Points:
        """Where to be on each step. It ends early if it reaches the goal."""
        problem, costs = self._problem, self._costs
        cells = [int(self._index(np.array([here]))[0])]
        extra = EFFORT * np.abs(_MOVES) / STRIDE
        for step in range(1, STEPS + 1):
            turns = np.abs(np.angle(_MOVES * heading.conjugate())) * (_MOVES != 0) / math.pi
            options = np.clip(cells[-1] + _SHIFTS, 0, SIDE * SIDE - 1)
            best = (costs[step, options] + extra + TURNING / step**2 * turns).argmin()
            cells.append(int(options[best]))
            heading = complex(_MOVES[best]) or heading
            if cells[-1] == self._goal and len(problem.guide) > 1:
                break
        path = self._points[cells]
        if len(problem.guide) > 1:
            path = self._onto_the_guide(path)
        path[np.cumprod(np.equal(cells, cells[0])) > 0] = here
        moving = (path[1:-1] != path[:-2]) & (path[1:-1] != path[2:])
        path[1:-1] += moving * (path[:-2] + path[2:] - 2 * path[1:-1]) / 4  # rounds the corners
        if cells[-1] == self._goal:
            path[-1] = problem.guide[-1]
        return path

    def _onto_the_guide(self, path: Points) -> Points:
        """The guide is smoother than the grid, and nearer to the middle of a door."""
        cell = self._problem.cell
        guide = evenly(self._problem.guide, cell / 3, 3 * HALF + 9)
        nearest = guide[np.abs(path[:, None] - guide).argmin(axis=1)]
        return np.where(np.abs(nearest - path) < 0.55 * cell, nearest, path)

    def _prices(self) -> Costs:
        """Of a step on each cell, for what does not move."""
        problem = self._problem
        clearance = problem.clearance(self._points)
        spare = np.minimum((clearance - problem.room) / problem.cell, BERTH)
        prices = NEAR_A_WALL * (1 - np.maximum(spare, 0) / BERTH) ** 2
        prices += IN_A_MARGIN * np.maximum(-spare, 0)
        # No move may jump a wall.
        prices[_EDGE | (clearance < max(problem.radius, 1.12 * problem.cell))] = IN_A_WALL
        behind = {other.name for other in problem.behind}
        for other in (*problem.ahead, *problem.behind):
            if other.fixed or (other.name in behind and self._standing(other)):
                _, cells, depth = self._depths(
                    other.at(np.array([problem.start])), np.zeros(1, complex), other
                )
                prices[cells] += PUSHING * np.clip(depth / BERTH + 1, 0, 1.5) ** 2
        return prices.astype(np.float32)

    def _to_go(self, prices: Costs) -> Costs:
        """From each cell to the goal if nobody moved: onto the guide, and then along it."""
        guide = evenly(self._problem.guide, self._problem.cell, 3 * HALF)
        cells = self._index(guide)
        tolls = 1 + np.minimum(prices[cells], DEAREST) * (cells > 0)
        rest = (tolls[::-1].cumsum()[::-1] - tolls[-1]) / STRIDE
        rest += np.abs(self._points[cells] - guide) / (STRIDE * self._problem.cell)
        to_go = np.full(SIDE * SIDE, np.inf, np.float32)
        to_go[cells] = rest
        furthest = rest[0] + 3 * STEPS
        inner = slice(2 * SIDE + 2, -2 * SIDE - 2)
        for _ in range(STEPS):
            onward = _best_move(to_go, inner.start, SIDE * SIDE + inner.stop, 1.0) + prices[inner]
            np.minimum(to_go[inner], onward, out=to_go[inner])
        return np.asarray(np.minimum(to_go, furthest), np.float32)

    def _draw(self, other: Other, ahead: bool, to_go: Costs) -> None:
        """Add the cost of being near it, and less for being where it is a step early or late."""
        problem, costs = self._problem, self._costs
        ends = other.at(problem.start + problem.step * (np.arange(STEPS + 2) - 0.5))
        # Behind a robot that goes the same way, it does no harm if either is late.
        crossing = np.diff(to_go[self._index(ends)]) > -SAME_WAY
        middles, ways = (ends[:-1] + ends[1:]) / 2, np.diff(ends) * crossing
        steps, cells, depth = self._depths(middles, ways, other)
        ways, crossing = ways[steps], crossing[steps]
        wrong_side = np.sign(((self._points[cells] - ends[steps]) * ways.conj()).imag)
        nearness = np.clip(depth + BERTH - KEEP_RIGHT * wrong_side, 0, 2 * BERTH) ** 2
        if not ahead:
            costs[steps, cells] += COURTESY * nearness
            return
        core = (1 - CORE) * (problem.room + other.room) / problem.cell
        costs[steps, cells] += (
            nearness + TOO_NEAR * np.maximum(depth, 0) + TOUCHING * np.maximum(depth - core, 0)
        )
        costs[steps - 1, cells] += crossing * nearness / 2
        costs[steps + 1, cells] += crossing * nearness / 4
        later = other.at(problem.start + problem.step * np.arange(STEPS, 2 * STEPS))
        oncoming = np.flatnonzero(np.diff(to_go[self._index(later)]) > 0)
        if len(oncoming):
            steps, cells, depth = self._depths(later[oncoming], np.diff(later)[oncoming], other)
            costs[STEPS, np.unique(cells[depth > 0])] += ONCOMING

    def _sweep(self, running: Costs, to_go: Costs) -> None:
        """Backwards in time, over the rows that the robot can reach by each step."""
        problem, costs = self._problem, self._costs
        onward = self._index(padded(problem.onward, 3))
        arriving = [costs[np.arange(3) + step, onward].sum() for step in range(STEPS + 1)]
        costs[STEPS] += running + to_go
        for step in range(STEPS - 1, 0, -1):
            rows = min(2 * step + 2, HALF - 3)
            first, last = (HALF - rows) * SIDE, (HALF + rows + 1) * SIDE
            costs[step, first:last] += running[first:last]
            costs[step, first:last] += _best_move(costs[step + 1], first, last, EFFORT)
            costs[step, :first] = costs[step, last:] = np.inf
            if self._goal and len(problem.guide) > 1:
                costs[step, self._goal] = arriving[step]

    def _standing(self, other: Other) -> bool:
        now, soon = other.at(self._problem.start + self._problem.step * np.array([0.0, 2.0]))
        return bool(abs(soon - now) < self._problem.cell)

    def _depths(
        self, middles: Points, ways: Points, other: Other
    ) -> tuple[Indices, Indices, Lengths]:
        """For the cells round each leg: the leg, the cell, and by how many cells it is too near."""
        cell, gap = self._problem.cell, self._problem.room + other.room
        reach = (gap + np.abs(ways).max() / 2) / cell + BERTH
        legs, cells, points = self._patches(middles, min(reach, HALF))
        offsets, halves = points - middles[legs], ways / 2
        along = (offsets * (halves.conj() / (np.abs(halves) ** 2 + 1e-12))[legs]).real
        return legs, cells, (gap - np.abs(offsets - along.clip(-1, 1) * halves[legs])) / cell

    def _patches(self, middles: Points, reach: float) -> tuple[Indices, Indices, Points]:
        """The cells within `reach` cells of each middle: its number, their indices and places."""
        axis = np.arange(-math.ceil(reach), math.ceil(reach) + 1)
        disc = (axis + 1j * axis[:, None]).ravel()
        at = np.round((middles - self._middle) / self._problem.cell)[:, None]
        at = at + disc[np.abs(disc) <= reach + 0.5]
        inside = (np.abs(at.real) <= HALF) & (np.abs(at.imag) <= HALF)
        cells = (at.real + SIDE * at.imag)[inside].astype(int) + HALF * (SIDE + 1)
        return np.nonzero(inside)[0], cells, self._points[cells]

    def _index(self, points: Points) -> Indices:
        """0, which is a corner, for a point off the grid."""
        at = np.round((points - self._middle) / self._problem.cell)
        inside = np.maximum(np.abs(at.real), np.abs(at.imag)) <= HALF - 2
        return np.where(inside, at.real + SIDE * at.imag + HALF * (SIDE + 1), 0).astype(int)


def _best_move(costs: Costs, first: int, last: int, effort: float) -> Costs:
    """For each cell in that range, the least of a move's effort and the cost where it ends."""
    best = costs[first:last].copy()
    for length, (shift, *others) in _BY_LENGTH:
        least = costs[first + shift : last + shift].copy()
        for shift in others:
            np.minimum(least, costs[first + shift : last + shift], out=least)
        least += effort * length
        np.minimum(best, least, out=best)
    return best
