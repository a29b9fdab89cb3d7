"""The guard: the one place where a command can pass.

A tick is `begin`, then `admit` until a command passes (or `brake`), then `finish`. All of it counts
as happening at the time given to `begin`.
"""

import math
from collections import deque
from collections.abc import Sequence

from dsa_ros.safety import claims, promise
from dsa_ros.safety.command import STOP, Command
from dsa_ros.safety.geometry import Disc, Hull, Wall
from dsa_ros.safety.limits import Limits
from dsa_ros.safety.pose import Pose, PoseGate
from dsa_ros.safety.roster import Roster
from dsa_ros.safety.rule import SLACK, Reach, Verdict, judge

LEAST_HEADROOM = 0.25  # of the claim's length
AGE_MEMORY = 0.995  # per tick; the promise leaves room for the stalest of the recent poses


class Guard:
    def __init__(
        self,
        limits: Limits,
        poses: PoseGate,
        roster: Roster,
        walls: Sequence[Wall],
        born: float,
    ) -> None:
        self._limits, self._poses, self._roster, self._walls = limits, poses, roster, walls
        self._settled = born + limits.hold  # an earlier session's commands have run out by then
        self._in_force: deque[tuple[float, Command]] = deque()  # with the ticks that sent them
        self._now = born
        self._awake_since = math.inf
        self._usual_age = 0.0
        self._pose: Pose | None = None  # this tick's, if it may be used
        self._ban: Verdict | None = Verdict("starting")
        self._near_reaches: list[Reach] = []
        self._near_walls: list[Wall] = []
        self.reaches: list[Reach] = []
        self.claim: Hull | None = None  # the last one that passed
        self.promise: Disc | None = None
        self.parked = False

    @property
    def waiting(self) -> bool:
        """Some robot has yet to acknowledge this one."""
        return self._roster.obstacle_to_moving(self._now, self._awake_since) is not None

    def begin(self, now: float) -> Verdict | None:
        """Take this tick's view of the world. Returns why no command can pass, if none can."""
        if self.promise is not None and not self.parked:
            grown = promise.growth(self._limits) * (now - self._now)
            self.promise = Disc(self.promise.center, self.promise.radius + grown)
        self._now = now
        fault = self._take_pose()
        self._take_reaches()
        if fault:
            self._ban = Verdict(fault)
        elif self.parked:
            self._ban = Verdict("parked")
        else:
            self._ban = self._roster.obstacle_to_moving(now, self._awake_since)
        return self._ban

    def admit(self, command: Command) -> Verdict:
        """Check `command`. If the verdict has no cause, its claim is taken and it may be sent."""
        if self._ban is not None or self._pose is None or self.promise is None:
            return self._ban or Verdict("starting")
        if not command.finite():
            return Verdict("command not finite")
        claim = self._claim(self._pose, command)
        if not claim.extent(self.promise.center) <= self.promise.radius:
            return Verdict("beyond its promise")
        radius = self._limits.radius
        verdict = judge(claim, self.claim, radius, self._near_reaches, self._near_walls)
        if not verdict.cause:
            self.claim = claim
            self._in_force.append((self._now, command))
        return verdict

    def brake(self) -> Command:
        """Always allowed, as it stays inside the held claim. If it passes too, the claim shrinks."""
        self.admit(STOP)
        return STOP

    def finish(self, park: bool) -> Disc | None:
        """End the tick. Returns the promise to broadcast, or None before there is a pose."""
        self._ban = Verdict("tick is over")
        if self._pose is not None:
            self._renew_promise(self._pose, park)
        if self.promise is not None:
            if not park and (self.parked or self._awake_since == math.inf):
                self._awake_since = self._now
            self.parked = park
        return self.promise

    def _take_pose(self) -> str:
        fault = self._poses.fault(self._now)
        pose = self._pose = None if fault else self._poses.last
        if pose is None:
            return fault
        measured = pose.time - self._limits.pose_delay
        if measured < self._settled:
            self._pose = None
            return "starting"
        while self._in_force and self._in_force[0][0] + self._limits.hold < measured:
            self._in_force.popleft()
        self._usual_age = max(self._now - measured, AGE_MEMORY * self._usual_age)
        return ""

    def _take_reaches(self) -> None:
        """Claims lie inside the promise, so what is clear of the promise is clear of them all."""
        roster, now = self._roster, self._now
        self.reaches = [r for peer in roster.peers.values() if (r := roster.reach(peer, now))]
        if self.promise is not None:
            center, near = self.promise.center, self.promise.radius + self._limits.radius + SLACK
            self._near_reaches = [
                r for r in self.reaches if not abs(r.center - center) - r.radius - r.body > near
            ]
            self._near_walls = [w for w in self._walls if not w.distance(center) > near]

    def _claim(self, pose: Pose, command: Command) -> Hull:
        """Earlier commands count too: this one may come late, or never."""
        limits = self._limits
        window = self._now - pose.time + limits.pose_delay + limits.hold
        commands = [command, *[earlier for _, earlier in self._in_force]]
        return claims.claim(limits, pose, self._poses.error, commands, window)

    def _renew_promise(self, pose: Pose, park: bool) -> None:
        # Until a claim has passed, the robot has only braked, and promises just that.
        claim = self.claim or self._claim(pose, STOP)
        radius = claim.extent(pose.position)
        if not park:
            radius = self._with_headroom(pose, radius, claim.pad)
        wanted = Disc(pose.position, radius + SLACK)
        self.promise = (
            wanted if self.promise is None else promise.renew(self.promise, claim, wanted)
        )

    def _with_headroom(self, pose: Pose, extent: float, pad: float) -> float:
        """Room for any command, but no more than half of what is free. Safety needs none."""
        limits = self._limits
        if self.claim is None:
            return extent
        longest = claims.longest_claim(limits, self._usual_age + limits.hold) + pad
        gaps = [abs(r.center - pose.position) - r.radius - r.body for r in self.reaches if r.grows]
        free = min(gaps, default=math.inf) - extent - limits.radius
        headroom = min(longest - extent, max(free / 2, LEAST_HEADROOM * (extent - pad)))
        return extent + max(headroom, 0.0) + 2 * limits.pose_error
