"""ROS's poses and stamps, as the plane sees them."""

import math
from typing import Any

try:
    from tf_transformations import quaternion_from_euler
except ImportError:  # it is not on PyPI, but the library that it wraps is
    from transforms3d.euler import euler2quat

    def quaternion_from_euler(roll: float, pitch: float, yaw: float) -> Any:
        w, x, y, z = euler2quat(roll, pitch, yaw)
        return x, y, z, w


class NoPoseError(ValueError):
    """A message holds something that is no pose."""


def seconds(stamp: Any) -> float:
    return float(stamp.sec + stamp.nanosec / 1e9)


def set_stamp(stamp: Any, time: float) -> None:
    stamp.sec, stamp.nanosec = divmod(int(time * 1e9), 1_000_000_000)


def read_pose(pose: Any) -> tuple[complex, float]:
    """A geometry_msgs/Pose's position and yaw."""
    position, q = pose.position, pose.orientation
    x, y, z, w = q.x, q.y, q.z, q.w
    norm = math.hypot(x, y, z, w)
    if not math.isfinite(norm + position.x + position.y):
        raise NoPoseError("non-finite pose")
    if abs(norm - 1) > 0.1:
        raise NoPoseError("zero quaternion" if norm < 0.1 else "quaternion not of unit length")
    return complex(position.x, position.y), yaw_of(x, y, z, w)


def yaw_of(x: float, y: float, z: float, w: float) -> float:
    """Not through the library's matrices: this lies between every pose and its command."""
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def set_pose(pose: Any, position: complex, yaw: float) -> None:
    set_vector(pose.position, position)
    q = pose.orientation
    q.x, q.y, q.z, q.w = map(float, quaternion_from_euler(0.0, 0.0, yaw))


def set_vector(vector: Any, value: complex) -> None:
    vector.x, vector.y = float(value.real), float(value.imag)
