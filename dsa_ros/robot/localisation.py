"""From what a driver, a motion capture system or AMCL reports to a pose in the shared frame."""

import cmath
import math
from collections import deque
from itertools import pairwise
from typing import NamedTuple

from dsa_ros.safety.pose import Pose

DRIFT = 1e-3  # the most that a source's clock runs slower than the robot's, as a ratio minus 1
RELEARN = 0.3  # s of samples that it takes to trust a clock again after it was set back
WINDOW = 0.08  # s over which motion capture is differenced
STILL = 0.002  # m; less motion than this within the window is the cameras' noise
STILL_YAW = 0.015  # rad
MEMORY = 3.0  # s of odometry kept to match AMCL's poses, which come late


class Reading(NamedTuple):
    """One message, in its source's own frame and on its source's own clock."""

    stamp: float
    position: complex
    yaw: float
    velocity: complex = 0j  # forward and to the left
    turn: float = 0.0


class Frame(NamedTuple):
    """Where a frame's origin lies in the shared frame."""

    origin: complex
    yaw: float

    def point(self, position: complex) -> complex:
        return self.origin + position * cmath.rect(1.0, self.yaw)

    def pose(self, reading: Reading, time: float) -> Pose:
        yaw = self.yaw + reading.yaw
        velocity = reading.velocity * cmath.rect(1.0, yaw)
        return Pose(time, self.point(reading.position), velocity, yaw, reading.turn)


class StampClock:
    """Dates a source's samples on the robot's clock, so that one that sat in a queue looks old.

    The two clocks may be days apart. Their offset is the least arrival-minus-stamp seen so far,
    which is the promptest sample's; `pose_delay` covers the time that even that one took.
    """

    def __init__(self, simulated: bool = False) -> None:
        self._simulated = simulated  # stamps and arrivals are both meant to be on /clock
        self._offset = math.inf
        self._stamp = -math.inf
        self._trusted_from = -math.inf

    def date(self, stamp: float, arrival: float) -> float | None:
        """None for a sample that is not new, or whose age cannot be told."""
        if not stamp:
            return arrival
        elapsed, self._stamp = stamp - self._stamp, stamp
        if not elapsed:
            return None
        if self._simulated and stamp < arrival + 1:
            return min(stamp, arrival)
        if elapsed < 0:
            self._offset, self._trusted_from = math.inf, arrival + RELEARN
        self._offset = min(self._offset + DRIFT * abs(elapsed), arrival - stamp)
        return min(stamp + self._offset, arrival) if arrival >= self._trusted_from else None


class Mocap:
    """Poses in the shared frame that carry no velocity."""

    def __init__(self) -> None:
        self._recent: deque[Pose] = deque()

    def pose(self, reading: Reading, time: float) -> Pose | None:
        """None until there is an earlier pose to difference with."""
        new, recent = Pose(time, reading.position, 0j, reading.yaw), self._recent
        recent.append(new)
        while len(recent) > 1 and time - recent[1].time >= WINDOW:
            recent.popleft()
        old = recent[0]
        span = time - old.time
        if span < WINDOW:
            return None
        moved, turned = new.position - old.position, math.remainder(new.yaw - old.yaw, math.tau)
        return new._replace(
            velocity=0j if abs(moved) < STILL else moved / span,
            turn=0.0 if abs(turned) < STILL_YAW else turned / span,
        )


class Amcl:
    """AMCL's rare fixes say where the odometry's frame lies, and odometry fills the gaps."""

    def __init__(self) -> None:
        self.frame: Frame | None = None
        self._odometry: deque[Reading] = deque()
        self._fix: Reading | None = None  # until odometry as new as it has come

    def fix(self, reading: Reading) -> None:
        self._fix = reading

    def pose(self, reading: Reading, time: float) -> Pose | None:
        """None until a fix has been matched with the odometry of its own moment."""
        self._odometry.append(reading)
        while abs(reading.stamp - self._odometry[0].stamp) > MEMORY or len(self._odometry) > 1000:
            self._odometry.popleft()
        if self._fix is not None and self._fix.stamp <= reading.stamp:
            fix, self._fix = self._fix, None
            if (then := self._odometry_at(fix.stamp)) is not None:
                turned = Frame(0j, fix.yaw - then.yaw)
                self.frame = turned._replace(origin=fix.position - turned.point(then.position))
        return None if self.frame is None else self.frame.pose(reading, time)

    def _odometry_at(self, stamp: float) -> Reading | None:
        for before, after in pairwise(self._odometry):
            if before.stamp <= stamp <= after.stamp > before.stamp:
                share = (stamp - before.stamp) / (after.stamp - before.stamp)
                position = before.position + share * (after.position - before.position)
                yaw = before.yaw + share * math.remainder(after.yaw - before.yaw, math.tau)
                return Reading(stamp, position, yaw)
        # AMCL says nothing for up to 0.25 m, so an old fix holds only if the rover has not moved.
        oldest = self._odometry[0]
        unmoved = abs(oldest.position) < STILL and abs(oldest.yaw) < STILL_YAW
        return oldest if unmoved or stamp == oldest.stamp else None
