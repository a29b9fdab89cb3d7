"""Which promise a robot would like to make. Safety holds whatever this asks for.

A wide promise lets the robot do anything; a narrow one lets others come close.
"""

import math
from collections.abc import Sequence

from dsa_ros.safety.claims import longest_claim
from dsa_ros.safety.geometry import Hull, clamp
from dsa_ros.safety.limits import Limits
from dsa_ros.safety.pose import Pose
from dsa_ros.safety.promise import Promise
from dsa_ros.safety.rule import SLACK, Reach

# The least headroom, however near others are.
POINT_HEADROOM = 0.5  # of the claim's radius
ROVER_HEADROOM = 0.15  # of the longest claim, since a rover's claim jumps with its speed command
AGE_MEMORY = 0.995  # per tick; the promise leaves room for the stalest of the recent poses
SLOW_LINK = 0.25  # s of age, from which a course is worth what it costs in agility
LONGEST_COURSE = 1.5  # s
COURSE = 0.4  # of the robot's velocity
COURSE_MARGIN = 0.25  # s beyond the neighbours' ages, for a few lost states


class Headroom:
    def __init__(self, limits: Limits) -> None:
        self._limits, self._hold, self._noise = limits, limits.hold, limits.pose_noise + SLACK
        self._usual_age = 0.0
        # m beyond which a neighbour changes nothing
        self.range = 2 * longest_claim(limits, limits.hold) + limits.max_speed * LONGEST_COURSE / 2
        self.spare = 0.0  # m of the last wish that it would give up if others came near

    def wish(self, claim: Hull, pose: Pose, pose_age: float, reaches: Sequence[Reach]) -> Promise:
        """Room for any command, but no more than half of the ground that is free."""
        limits, noise = self._limits, self._noise
        center, radius = claim.bounds()
        self._usual_age = clamp(AGE_MEMORY * self._usual_age, pose_age, math.inf)
        longest = longest_claim(limits, self._usual_age + self._hold) + claim.pad
        least = ROVER_HEADROOM * longest if limits.wheels else POINT_HEADROOM * (radius - claim.pad)
        radius += least + noise
        enough = abs(center - pose.position) + longest + noise - radius
        gap, age = _nearest_growing(center, reaches)
        free = gap - radius - limits.radius
        self.spare = clamp(free / 2, 0.0, enough) if enough > 0 else 0.0
        if age < SLOW_LINK or free > self.range:
            return Promise(center, radius + self.spare)
        course_time = min(age + COURSE_MARGIN, LONGEST_COURSE)
        return Promise(center, radius + self.spare, COURSE * pose.velocity, course_time)

    def parked(self, claim: Hull) -> Promise:
        center, radius = claim.bounds()
        self.spare = 0.0
        return Promise(center, radius + SLACK)


def _nearest_growing(center: complex, reaches: Sequence[Reach]) -> tuple[float, float]:
    """The gap to the nearest reach that grows, with its robot's body, and that reach's age."""
    least, age = math.inf, 0.0
    for reach in reaches:
        gap = abs(reach.center - center) - reach.radius - reach.body
        if gap < least and 0 < reach.age < math.inf:
            least, age = gap, reach.age
    return least, age
