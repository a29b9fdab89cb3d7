"""A sparse graph of the free floor of a map, small enough to search within a tick.

Each square block of floor has one node, on the medial axis if that crosses the block. So the graph
leads through the middle of a door, even if the blocks are as wide as the door.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_matrix
from scipy.spatial import cKDTree

from dsa_ros.baseline.distance_field import DistanceField
from dsa_ros.baseline.route import Lengths, Points

Nodes = NDArray[np.intp]

SMALLEST_BLOCK = 0.1  # m
MOST_NODES = 6000  # roughly; blocks grow with the floor, which bounds the time of a search
LONGEST_EDGE = 2.3  # blocks; it allows a knight's move, and so 16 headings
CREASE = 0.7  # least change of slope on the medial axis; it is 1 to 2 between parallel walls


class Roadmap:
    def __init__(self, field: DistanceField, radius: float) -> None:
        """It has only the nodes and edges that are further than `radius` from every wall."""
        free = np.count_nonzero(field.samples > radius)
        side = math.ceil(max(math.sqrt(free / MOST_NODES), SMALLEST_BLOCK / field.resolution - 0.1))
        self.block = side * field.resolution
        self.points = field.position(*_one_per_block(field, side, radius))
        self._index = cKDTree(np.column_stack([self.points.real, self.points.imag]))
        pairs = self._index.query_pairs(LONGEST_EDGE * self.block, output_type="ndarray")
        clearance = field.along(*self.points[pairs.T])[1].min(axis=1)
        pairs, clearance = pairs[clearance > radius], clearance[clearance > radius]
        # Each edge in both directions, sorted by where it ends, since a search starts at the goal.
        ends, starts = np.concatenate([pairs, pairs[:, ::-1]]).T
        order = np.argsort(ends, kind="stable")
        self.clearance: Lengths = np.tile(clearance, 2)[order]
        self.middles: Points = (self.points[starts] + self.points[ends])[order] / 2
        self.steps: Points = (self.points[ends] - self.points[starts])[order]
        self._columns = starts[order]
        self._rows = np.searchsorted(ends[order], np.arange(len(self.points) + 1))

    def around(self, point: complex, count: int) -> Nodes:
        """The `count` nearest nodes."""
        found = self._index.query((point.real, point.imag), count)[1]
        return np.asarray(found[found < len(self.points)])

    def search(self, goal: int, costs: Lengths) -> tuple[Lengths, Nodes]:
        """Dijkstra: each node's cost to `goal`, and its next node, which is negative if none."""
        graph = csr_matrix((costs, self._columns, self._rows), shape=2 * (len(self.points),))
        to_go, onward = csgraph.dijkstra(graph, True, goal, return_predecessors=True)
        return to_go, onward


def _one_per_block(field: DistanceField, side: int, radius: float) -> tuple[Nodes, Nodes]:
    """Row and column of each block's clearest sample, on the medial axis if it has any there."""
    samples, padded = field.samples, np.pad(field.samples, 1)
    # Half-way between two facing walls the distance has a crease; elsewhere it is nearly flat.
    crease = 2 * samples - np.minimum(
        padded[2:, 1:-1] + padded[:-2, 1:-1], padded[1:-1, 2:] + padded[1:-1, :-2]
    )
    merit = (samples + samples.max() * (crease > CREASE * field.resolution)) * (samples > radius)
    merit = np.pad(merit, [(0, -size % side) for size in merit.shape])
    squares = merit.reshape(len(merit) // side, side, -1, side).swapaxes(1, 2)
    blocks = squares.reshape(*squares.shape[:2], side * side)
    row, column = np.nonzero(blocks.max(axis=2))
    within = blocks[row, column].argmax(axis=1)
    return row * side + within // side, column * side + within % side
