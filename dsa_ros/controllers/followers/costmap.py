"""A grid on which ground costs more the nearer it is to a wall, as under Nav2's inflation layer."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_matrix
from scipy.spatial import cKDTree

from dsa_ros.safety.limits import Limits
from dsa_ros.scenario.clearance import Clearance, Lengths

FINE, COARSE = 0.05, 0.1  # m between nodes, on a small floor and on a large one
LARGE = 100.0  # m² of floor
MOVES = ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (1, -2), (2, 1), (2, -1))  # and back: 16 headings

# What a metre costs, on top of 1.
AT_THE_MARGIN = 4.0  # about NavFn's ratio of its dearest cell to a free one
IN_THE_MARGIN = 1000.0  # finite, so that a robot can start or end there
IN_A_SQUEEZE = 100.0  # with less than `STEERING_ROOM` to spare

STEERING_ROOM = 0.04  # m beyond the margin, which a guarded robot needs to pass a gap
INFLATION = 0.4  # m beyond the margin, from where on a wall costs nothing


def margin(limits: Limits) -> float:
    """The padded footprint: no nearer than this may a guarded robot drive to a wall."""
    return limits.radius + limits.pose_error + limits.tracking_error


def inflation(clearance: Lengths, limits: Limits) -> Lengths:
    """1 at the margin, and falling to 0 away from it."""
    return np.asarray(np.maximum(1 - (clearance - margin(limits)) / INFLATION, 0.0) ** 2)


class Costmap:
    def __init__(self, clearance: Clearance, limits: Limits) -> None:
        self.clearance = clearance
        area = np.count_nonzero(clearance.samples) * clearance.resolution**2
        stride = max(1, int((COARSE if area > LARGE else FINE) / clearance.resolution + 0.01))
        self.step = stride * clearance.resolution
        samples = clearance.samples[::stride, ::stride]
        rows, columns = np.nonzero(samples > limits.radius)
        self.points = clearance.position(stride * rows, stride * columns)
        self.room: Lengths = samples[rows, columns]  # the clearance of each node
        self._index = cKDTree(np.column_stack([self.points.real, self.points.imag]))

        prices = 1 + AT_THE_MARGIN * inflation(self.room, limits)
        spare = self.room - margin(limits)
        prices += IN_THE_MARGIN * (spare < 0) + IN_A_SQUEEZE * (spare < STEERING_ROOM)
        nodes = np.full(np.add(samples.shape, 4), -1, np.int32)  # with a border that no move leaves
        nodes[rows + 2, columns + 2] = np.arange(len(rows))
        moves = np.concatenate([MOVES, np.negative(MOVES)])
        ends = nodes[rows[:, None] + 2 + moves[:, 0], columns[:, None] + 2 + moves[:, 1]]
        lengths = self.step * np.hypot(*moves.T)
        joined = (ends >= 0) & (self.room[:, None] + self.room[ends] > lengths)  # by no wall
        costs = lengths * (prices[:, None] + prices[ends]) / 2
        firsts = np.append(0, joined.sum(axis=1).cumsum())
        self.graph = csr_matrix((costs[joined], ends[joined], firsts), shape=2 * (len(rows),))

    def node(self, point: complex, within: float) -> int | None:
        """The nearest, unless the grid is further away than `within`."""
        distance, node = self._index.query((point.real, point.imag))
        return int(node) if distance <= within + math.sqrt(2) * self.step else None

    def search(self, goal: int) -> NDArray[np.int32]:
        """Dijkstra: each node's next node towards `goal`, which is negative if it has none."""
        return np.asarray(csgraph.dijkstra(self.graph, True, goal, return_predecessors=True)[1])
