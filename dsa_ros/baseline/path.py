"""Paths, as arrays of corners."""

import numpy as np

from dsa_ros.baseline.route import Lengths, Points, to_segments


def distances(path: Points) -> Lengths:
    """Along the path, from its start to each corner."""
    return np.append(0.0, np.abs(np.diff(path)).cumsum())


def evenly(path: Points, step: float, most: int) -> Points:
    """At most so many points, `step` apart. If they reach the path's end, that is the last."""
    along = distances(path)
    count = int(min(np.ceil(along[-1] / step) + 1, most))
    return np.asarray(np.interp(step * np.arange(count), along, path))


def gaps(points: Points, path: Points) -> Lengths:
    """(points, legs): from each point to each leg of the path."""
    return to_segments(
        points[:, None], path[: max(len(path) - 1, 1)], path[-max(len(path) - 1, 1) :]
    )


def padded(path: Points, count: int) -> Points:
    """Cut to `count` points, or filled up with the last."""
    return path[np.minimum(np.arange(count), len(path) - 1)]
