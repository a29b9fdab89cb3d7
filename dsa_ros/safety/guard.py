"""The guard: the one place where a command can pass.

A tick is `begin`, then `admit` until a command passes (or `brake`), then `finish`. All of it counts
as happening at the time given to `begin`.
"""

import math
from collections import deque
from collections.abc import Sequence

from dsa_ros.safety import claims
from dsa_ros.safety.command import STOP, Command
from dsa_ros.safety.geometry import Hull, Wall
from dsa_ros.safety.headroom import Headroom
from dsa_ros.safety.limits import Limits
from dsa_ros.safety.pose import Pose, PoseGate
from dsa_ros.safety.promise import Pledges, Promise, growth
from dsa_ros.safety.roster import Roster
from dsa_ros.safety.rule import SLACK, Reach, Verdict, judge_robots, judge_walls

STARTING = Verdict("starting")
PARKED = Verdict("parked")
OVER = Verdict("tick is over")


class Guard:
    def __init__(
        self, limits: Limits, poses: PoseGate, roster: Roster, walls: Sequence[Wall], born: float
    ) -> None:
        self._limits, self._poses, self._roster, self._walls = limits, poses, roster, walls
        self._hold, self._noise = limits.hold, limits.pose_noise
        self._headroom = Headroom(limits)
        self._pledges: Pledges | None = None
        self._settled = born + limits.hold  # an earlier session's commands have run out by then
        self._in_force: deque[Command] = deque()
        self._run_out: deque[float] = deque()  # when each of those does
        self._awake_since = math.inf
        self.anchor: Hull | None = None  # ground that is known to be clear of all other claims
        self.claim: Hull | None = None  # holds the anchor and the last claim that passed
        self.parked = False
        # This tick's view of the world.
        self._now = born
        self._pose: Pose | None = None  # if it may be used
        self._pose_age = 0.0
        self._ban: Verdict | None = STARTING
        self._near_reaches: list[Reach] = []
        self._near_walls: list[Wall] = []
        self._reaches: list[Reach] = []
        self.waiting = True  # some robot has yet to acknowledge this one

    @property
    def spare(self) -> float:
        return self._headroom.spare

    def begin(self, now: float) -> Verdict | None:
        """Take this tick's view of the world. Returns why no command can pass, if none can."""
        if not now >= self._now:
            self._pose, self._ban = None, Verdict("clock went back")
            return self._ban
        self._now = now
        if self._pledges is not None:
            self._pledges.advance(now, growing=not self.parked)
            self._keep_what_is_near(self._pledges)
        bad_pose = self._take_pose()
        unheard = self._roster.obstacle_to_moving(now, self._awake_since)
        self.waiting = unheard is not None
        self._ban = bad_pose or (PARKED if self.parked else unheard)
        if self._ban is None and self._pledges is None:
            self._ban = STARTING  # it has promised nothing yet
        if self._ban is None and self.anchor is None:
            self._drop_anchor()
        return self._ban

    def admit(self, command: Command) -> Verdict:
        """Check `command`. If the verdict has no cause, its claim is taken and it may be sent."""
        if self._ban is not None or self._pose is None or self._pledges is None:
            return self._ban or STARTING
        if not command.finite():
            return Verdict("command not finite")
        claim = self._claim(self._pose, command)
        wide = claim.widened(self._noise)
        if not self._pledges.kept_by(wide):
            return Verdict("beyond its promise")
        walls = judge_walls(claim, self._limits.radius, self._near_walls)
        if walls.cause:
            return walls
        robots = self._claim_among_robots(claim, wide)
        if robots.cause:
            return robots
        self._in_force.append(command)
        self._run_out.append(self._now + self._hold)
        return walls if walls.margin < robots.margin else robots

    def brake(self) -> Command:
        """Always allowed: it stays inside the held claim. If it passes too, the claim shrinks."""
        self.admit(STOP)
        return STOP

    def finish(self, park: bool) -> Promise | None:
        """End the tick. Returns the promise to broadcast, or None before there is a pose."""
        self._ban = OVER
        if self._pose is not None:
            promise = self._renew_promise(self._pose, park)
        elif self._pledges is not None:
            promise = Promise(self._pledges.center, self._pledges.radius)
        else:
            return None
        if self.parked and not park:
            self._awake_since, self.waiting = self._now, True
        self.parked = park
        return promise

    def _take_pose(self) -> Verdict | None:
        self._pose, pose = None, self._poses.last
        if (fault := self._poses.fault(self._now)) or pose is None:
            return Verdict(fault)
        measured = pose.time - self._limits.pose_delay
        if measured < self._settled:
            return STARTING
        while self._run_out and self._run_out[0] < measured:
            del self._run_out[0], self._in_force[0]
        self._pose, self._pose_age = pose, self._now - pose.time + self._limits.pose_delay
        return None

    def _keep_what_is_near(self, pledges: Pledges) -> None:
        """Claims lie inside the pledged disc, so what is clear of that is clear of them all."""
        center, near = pledges.center, pledges.radius + self._limits.radius + SLACK
        self._reaches = self._roster.reaches(self._now, center, near + self._headroom.range)
        self._near_reaches, self._near_walls = [], []
        for reach in self._reaches:
            if not abs(reach.center - center) - reach.radius - reach.body > near:
                self._near_reaches.append(reach)
        for wall in self._walls:
            if not wall.distance(center) > near:
                self._near_walls.append(wall)

    def _claim(self, pose: Pose, command: Command) -> Hull:
        """Earlier commands count too: this one may come late, or never."""
        commands, window = (command, *self._in_force), self._pose_age + self._hold
        return claims.claim(self._limits, pose, self._poses.error, commands, window)

    def _claim_among_robots(self, claim: Hull, wide: Hull) -> Verdict:
        """Take the claim if the rule allows.

        Anchors are wider than claims need be, or else pose noise would seldom let a claim retreat.
        """
        radius, anchor, reaches = self._limits.radius, self.anchor, self._near_reaches
        verdict = judge_robots(wide, anchor, radius, reaches)
        if not verdict.cause:
            self.claim = self.anchor = wide
        elif anchor is not None and wide.pad > claim.pad:
            verdict = judge_robots(claim, anchor, radius + self._noise, reaches)
            if not verdict.cause:
                self.claim = Hull(anchor.points + claim.points, max(anchor.pad, wide.pad))
        return verdict

    def _drop_anchor(self) -> None:
        """The first anchor. Every robot has acknowledged `claim`, and keeps clear of it from then
        on, so it is enough that they were clear of it then, however slow the link.
        """
        then = self._roster.reaches(None, 0j, math.inf)
        if self.claim and not judge_robots(self.claim, None, self._limits.radius, then).cause:
            self.anchor = self.claim

    def _renew_promise(self, pose: Pose, park: bool) -> Promise:
        if self.claim is None or (self.anchor is None and not self.waiting):
            # It has only braked so far. It offers the ground that takes as its first anchor.
            offer = self._claim(pose, STOP).widened(self._noise)
            if self.claim is None or (self._pledges and self._pledges.kept_by(offer)):
                self.claim, self._awake_since, self.waiting = offer, self._now, True
        if park:
            wanted = self._headroom.parked(self.claim)
        else:
            wanted = self._headroom.wish(self.claim, pose, self._pose_age, self._reaches)
        if self._pledges is None:
            radius = max(wanted.radius, self.claim.extent(wanted.center))
            self._pledges = Pledges(wanted.center, radius, self._now, growth(self._limits))
        return self._pledges.renew(self.claim, wanted)
