"""ROS's poses and stamps, as the plane sees them."""

import math
from typing import Any

try:
    from tf_transformations import euler_from_quaternion
except ImportError:  # it is not on PyPI, but the library that it wraps is
    from transforms3d.euler import quat2euler

    def euler_from_quaternion(xyzw: Any) -> Any:
        return quat2euler((xyzw[3], *xyzw[:3]))


class NoPoseError(ValueError):
    """A message holds something that is no pose."""


def seconds(stamp: Any) -> float:
    return float(stamp.sec + stamp.nanosec / 1e9)


def set_stamp(stamp: Any, time: float) -> None:
    stamp.sec, stamp.nanosec = divmod(int(time * 1e9), 1_000_000_000)


def read_pose(pose: Any) -> tuple[complex, float]:
    """A geometry_msgs/Pose's position and yaw."""
    position, q = pose.position, pose.orientation
    xyzw = (q.x, q.y, q.z, q.w)
    norm = math.hypot(*xyzw)
    if not math.isfinite(norm + position.x + position.y):
        raise NoPoseError("non-finite pose")
    if abs(norm - 1) > 0.1:
        raise NoPoseError("zero quaternion" if norm < 0.1 else "quaternion not of unit length")
    return complex(position.x, position.y), float(euler_from_quaternion(xyzw)[2])


def set_pose(pose: Any, position: complex, yaw: float) -> None:
    set_vector(pose.position, position)
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)


def set_vector(vector: Any, value: complex) -> None:
    vector.x, vector.y = float(value.real), float(value.imag)
