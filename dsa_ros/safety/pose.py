"""A robot's measured state, and the gate that keeps a doubtful one from being used."""

import cmath
import math
from typing import NamedTuple

from dsa_ros.safety.limits import Limits

SPEED_TOLERANCE = 1.5  # a measured speed may pass the limit by this ratio, for noise
TIMING_JITTER = 0.05  # s that two samples may be further apart than their times say
YAW_NOISE = 0.3  # rad


class Pose(NamedTuple):
    time: float  # s on the robot's own clock; it was measured at most `pose_delay` before this
    position: complex
    velocity: complex
    yaw: float = 0.0
    turn: float = 0.0  # rad/s

    @property
    def heading(self) -> complex:
        return cmath.rect(1.0, self.yaw)

    @property
    def speed(self) -> float:
        """Along the heading: negative for a rover that reverses."""
        return (self.velocity / self.heading).real


class PoseGate:
    """Holds the newest credible pose, and the bound on its error."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.travelled = 0.0  # m since the source was last exact; carry it over a restart
        self._fault = "no pose yet"
        self.last: Pose | None = None

    @property
    def error(self) -> float:
        return self._limits.pose_error + self._limits.pose_drift * self.travelled

    @property
    def heading_error(self) -> float:
        return self._limits.heading_error + self._limits.heading_drift * self.travelled

    def offer(self, pose: Pose) -> None:
        self._fault = self._objection(pose)
        if not self._fault:
            if self.last is not None and self._limits.pose_drift:
                self.travelled += self._path_length(self.last, pose)
            self.last = pose

    def reject(self, reason: str) -> None:
        """The source sent something that is no pose. The robot stops until a good one comes."""
        self._fault = reason

    def fault(self, now: float) -> str:
        """Why `last` may not be used now, or the empty string if it may."""
        if self.last is None or self._fault:
            return self._fault
        return "" if 0 <= now - self.last.time <= self._limits.pose_timeout else "stale pose"

    def _objection(self, pose: Pose) -> str:
        if not all(map(cmath.isfinite, pose)):
            return "non-finite pose"
        if abs(pose.velocity) > SPEED_TOLERANCE * self._limits.max_speed:
            return "impossible speed"
        if self.last is not None and self._jumped(self.last, pose):
            return "pose jumped"
        return ""

    def _jumped(self, last: Pose, pose: Pose) -> bool:
        limits, wheels = self._limits, self._limits.wheels
        moving = self._time_moving(last, pose) + TIMING_JITTER
        allowed = limits.max_speed * moving + 2 * limits.pose_error + limits.tracking_error
        if abs(pose.position - last.position) > allowed:
            return True
        turned = abs(math.remainder(pose.yaw - last.yaw, math.tau))
        return wheels is not None and turned > wheels.max_turn_rate * moving + YAW_NOISE

    def _time_moving(self, last: Pose, pose: Pose) -> float:
        """A robot without poses stops, so waiting does not make a jump credible."""
        limits = self._limits
        stopped_by = limits.pose_timeout + limits.hold + limits.max_speed / limits.max_accel
        return min(abs(pose.time - last.time), stopped_by)

    def _path_length(self, last: Pose, pose: Pose) -> float:
        """From speeds too, since a robot may have driven a loop between two samples."""
        fastest = max(abs(last.velocity), abs(pose.velocity))
        return max(abs(pose.position - last.position), fastest * self._time_moving(last, pose))
