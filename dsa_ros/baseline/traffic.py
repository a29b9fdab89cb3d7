"""Prioritised planning with a window: each robot plans round the intents of those who outrank it.

This is asynchronous decentralised prioritised planning (Čáp et al. 2015, arXiv 1409.2399) with the
window of Silver's WHCA*. docs/traffic.md explains it.
"""

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np

from dsa_ros.baseline.floor import Floor
from dsa_ros.baseline.guide import Guide
from dsa_ros.baseline.intent import FIRST, Intent, Other, Role
from dsa_ros.baseline.path import distances, evenly, gaps, padded
from dsa_ros.baseline.priority import Priority
from dsa_ros.baseline.route import Points
from dsa_ros.baseline.search import CORE, STEPS, STRIDE, Field, Problem
from dsa_ros.baseline.spacing import Spacing
from dsa_ros.controllers.interface import View
from dsa_ros.controllers.waypoint import approach_speed, towards
from dsa_ros.safety.rule import Verdict
from dsa_ros.scenario.model import RobotSpec

CELL = 0.8  # robot radii; any gap that a robot can steer through then has a cell
SHARED = 32  # steps of an intent; those beyond the search's tell where not to end up
RETHINK = 0.8  # steps between searches
SOON = {True: 8, False: 3}  # steps ahead that it minds one that gives way, if that stands or not
EARLY = 3.0  # times `look_ahead`, within which it joins a roundabout
SAME_WAY = 0.75  # cosine; behind a robot that goes the same way, it keeps no time in hand
LEAD = 1.2  # steps ahead on a manoeuvre that it steers for, and cells that it may lag behind
FACING = 0.4  # rad off the way, within which the controller gets the robot back
WAITING = 0.2  # of its pace; below that it is said to wait
STALL = 2.0  # s without getting on, after which it asks for more room
INSISTENCE = 0.25  # cells a second by which that room grows
MOST_INSISTENCE = 2.0  # cells


def cell_of(robot: RobotSpec, spacing: Spacing) -> float:
    """m. A step takes no less time than stopping does, or the robot could not follow a plan."""
    limits = robot.limits
    return max(CELL * limits.radius, limits.max_speed * spacing.stopping_time / STRIDE)


class Traffic:
    """One robot's part. Call `think` on a beat, and `work` on every tick."""

    def __init__(self, robot: RobotSpec, floor: Floor, spacing: Spacing) -> None:
        self._robot, self._floor, self._spacing = robot, floor, spacing
        self._cell = cell_of(robot, spacing)
        self.sight = STEPS * STRIDE * self._cell  # m
        self.guide, self.priority = Guide(floor, spacing), Priority(robot.name)
        self.pace = robot.limits.max_speed
        self.intent: Intent | None = None
        self._goal: complex | None = None
        self._journey: complex | None = None  # the goal for which it drew its ticket
        self._onward: Sequence[complex] = ()
        self._escape: complex | None = None  # where an idle robot goes to get out of a dead end
        self._search: Iterator[None] | None = None
        self._searched = -math.inf
        self._view: View
        # The manoeuvre: a place for each step, and how many steps of it are done.
        self._plan: Points | None = None
        self._done, self._clock = 0.0, 0.0
        self._with = ""  # the robot that it is for
        self._departs = False  # from the controller's way, within the robot's `look_ahead`
        self._spot, self._moved = 0j, 0.0
        self._blocked = False  # it stands before a robot that cuts it off
        self.insistence = 0.0  # m of room that it asks for on top, since it is not getting on

    @property
    def _step(self) -> float:
        return STRIDE * self._cell / self.pace

    @property
    def warning(self) -> str:
        if name := self.guide.cut_off_by:
            return f"cannot reach its goal: {name} is in the way, and does not move"
        if self.guide.walled_off:
            return "cannot reach its goal: walls are in the way"
        name = self.priority.deadlocked_with
        return name and f"deadlock with {name}: neither finds room to let the other by"

    def aim(
        self, view: View, goal: complex | None, onward: Sequence[complex], others: Sequence[Other]
    ) -> None:
        """Take a new goal, with the way-points that follow it; or None, to stand."""
        here = view.pose.position
        self._goal, self._onward, self._escape, self._search = goal, onward, None, None
        self._plan, self._searched, self._moved = None, -math.inf, view.time
        self.guide.barred_by = self.guide.cut_off_by = ""
        self.guide.roundabout, self.guide.walled_off = None, False
        if goal is None or view.finished:
            self.priority.settle()
            self._journey = None if view.finished else self._journey
        elif goal != self._journey:  # a controller that has only paused keeps its place
            self._journey = goal
            way = self.guide.path(view, goal) if others else np.array([here, goal])
            self.priority.set_out(distances(np.append(way, onward))[-1] / self.pace, others)

    def examine(self, view: View, goal: complex) -> None:
        """Find out, for `warning`, whether there is a way to a goal that nobody is driving to."""
        self.guide.path(view, goal)

    def think(self, view: View, others: Sequence[Other]) -> None:
        """Compare its way with the intents of others, and start a search if they meet."""
        now, here, priority = view.time, view.pose.position, self.priority
        if self._escape is not None and abs(self._escape - here) < 2 * self._cell:
            self._escape, priority.taken = None, 0
        goal = self._goal if self._escape is None else self._escape
        if goal is not None:
            self.guide.survey(view, goal, others, self.sight)
            soon = min(EARLY * self._robot.look_ahead * self.pace, self.sight)
            self.guide.join_roundabout(here, goal, others, soon)
        if self.insistence > self._cell:  # the roundabout has jammed, so they take turns after all
            self.guide.roundabout = None
        if not others:
            self._plan = self._search = self.intent = None
            self.insistence, self._blocked = 0.0, False
            return
        if ring := self.guide.roundabout:  # there it only keeps its distance from the one ahead
            others = [o for o in others if o.name not in ring.others or len(o.points) == 1]
        guide = np.array([here]) if goal is None else self.guide.path(view, goal)
        # A way that seems cut off is tried all the same, since the margins here are generous.
        self._blocked = self.guide.at_the_barrier(here) and (
            self._blocked or self._stalled(now) > 0
        )
        if self._blocked:
            guide = np.array([here])
        free = evenly(
            np.concatenate([[here], guide[1:], self._onward if len(guide) > 1 else ()]),
            STRIDE * self._cell,
            SHARED,
        )
        if name := self._first_met(now, free, others):
            self._with = name
            if self._search is None and not 0 <= now - self._searched < RETHINK * self._step:
                self._search, self._searched = self._searching(now, guide, others), now
        else:
            self._plan = self._search = None
        path = free if self._plan is None else self._rest(view, guide)
        notice = self._robot.look_ahead / self._step
        steps = math.ceil(min(notice if goal is not None else max(notice, SOON[False]), STEPS)) + 1
        apart = np.abs(padded(path, steps) - padded(free, steps)).max()
        self._departs = self._plan is not None and (self._departs or apart > self._cell / 2)
        self._insist(
            view, abs(padded(path, 3)[-1] - here) > self._cell or bool(self.guide.cut_off_by)
        )
        if goal is None:
            priority.role = Role.STEPPING_ASIDE if len(path) > 1 else Role.IDLE
        else:
            busy = not (view.finished or self._blocked)
            priority.role = Role.TRAVELLING if busy else Role.STEPPING_ASIDE
        room = self._spacing.least + self.insistence
        self.intent = Intent(tuple(path.tolist()), self._step, now, room)

    def work(self, view: View) -> None:
        """Do a slice of the search, and move on along the manoeuvre unless the robot lags."""
        self._view, elapsed, self._clock = view, view.time - self._clock, view.time
        here = view.pose.position
        if self._plan is not None and abs(self._planned(self._done) - here) < LEAD * self._cell:
            self._done += min(elapsed / self._step, 1.0)
        if self._search is not None and next(self._search, True):
            self._search = None

    def objection(self, view: View) -> Verdict | None:
        """Why the controller's own way will not do."""
        if self._blocked:
            return Verdict("no way past", self.guide.cut_off_by)
        if self._plan is not None and self._departs:
            if self._goal is None or view.finished:
                return Verdict("making way", self._with)
            waiting = abs(self._planned(self._done + 1) - self._planned(self._done))
            slow = waiting < WAITING * STRIDE * self._cell
            return Verdict("waiting for" if slow else "conflict ahead", self._with)
        if self._escape is not None:
            return Verdict("making way", self._with)
        ring, name = self.guide.roundabout, self.guide.barred_by
        if ring and self._goal is not None and self.guide.circling(view.pose.position, self._goal):
            return Verdict("conflict ahead", min(ring.others))
        return Verdict("conflict ahead", name) if name else None

    def velocity(self, view: View) -> complex:
        """Along the manoeuvre, or else along the guide."""
        here, limits = view.pose.position, self._robot.limits
        goal = self._goal if self._escape is None else self._escape
        if self._plan is not None:
            target = self._planned(self._done + LEAD)
            distance = abs(target - here)
            if target == goal:
                speed = approach_speed(distance, limits)
            else:  # it does not turn round for the last few centimetres
                speed = distance / self._step * (distance > self._cell / 3)
        elif goal is not None and not self._blocked:
            target, remaining = self.guide.carrot(view, goal)
            speed = approach_speed(remaining, limits)
        else:
            return 0j
        return towards(target - here, min(speed, self.pace))

    def astray(self, view: View) -> bool:
        """It is not yet on the controller's way and facing along it."""
        if self._goal is None or not self.guide.planned:
            return self._goal is not None and self.guide.winding
        way = self.guide.carrot(view, self._goal)[0] - view.pose.position
        askew = self._robot.limits.wheels and abs(cmath.phase(way / view.pose.heading)) > FACING
        return bool(askew) or abs(way) > 3 * self._spacing.radius

    def _first_met(self, now: float, free: Points, others: Sequence[Other]) -> str:
        """Whom it would meet first on its own way. A manoeuvre ends only with room to spare."""
        mine, first = padded(free, STEPS + 1), (STEPS + 1, "")
        ways = np.diff(mine, append=mine[-1])
        times = now + self._step * np.arange(-1, STEPS + 2)
        room = self._spacing.least + self._cell * (0.4 if self._plan is None else 0.8)
        for other in others:
            ahead = self.priority.yields_to(other)
            if len(free) == 1 and (len(other.points) == 1 or not ahead):
                continue
            theirs = other.at(times)
            apart = np.abs(np.array([theirs[:-2], theirs[1:-1], theirs[2:]]) - mine)
            along = ((theirs[2:] - theirs[1:-1]) * ways.conj()).real > SAME_WAY * np.abs(ways) ** 2
            apart = np.where(along, apart[1], apart.min(axis=0))
            steps = STEPS if ahead else SOON[bool(abs(theirs[3] - theirs[1]) < self._cell)]
            if len(free) > 1:  # what comes after its arrival is a matter for an idle robot
                steps = min(steps, len(free) + 1)
            met = np.flatnonzero(apart[1 : steps + 1] < room + other.room)
            if len(met):
                first = min(first, (met[0], other.name))
        return first[1]

    def _searching(self, now: float, guide: Points, others: Sequence[Other]) -> Iterator[None]:
        here, step, spacing = self._view.pose.position, self._step, self._spacing
        steps = np.arange(STEPS + 1)
        near = [o for o in others if self._within_reach(o.at(now + step * steps) - here, o.room)]
        ahead = [other for other in near if self.priority.yields_to(other)]
        behind = [other for other in near if not self.priority.yields_to(other)]
        habit = np.empty(0, complex)
        if self._plan is not None:
            habit = np.interp(self._done + steps, np.arange(len(self._plan)), self._plan)
        onward = evenly(np.append(guide[-1], self._onward), STRIDE * self._cell, STEPS)
        sizes = (self._floor.clearance, spacing.radius, spacing.least)
        field = Field(
            Problem(
                here, now + step / 5, step, self._cell, guide, onward, *sizes, ahead, behind, habit
            )
        )
        yield
        yield from field.search()
        pose = self._view.pose
        plan = field.plan(pose.position, pose.heading if self._robot.limits.wheels else 0j)
        self._plan, self._done = plan, 0.0
        trapped_by = self._trapped_by(now, plan, ahead)
        if (
            self.priority.searched(trapped_by)
            and trapped_by
            and (self._goal is None or self._view.finished)
        ):
            self._escape = complex(trapped_by.points[0])

    def _within_reach(self, offsets: Points, room: float) -> bool:
        reach = self._cell * (STRIDE * np.arange(len(offsets)) + 3) + self._spacing.least + room
        return bool((np.abs(offsets) < reach).any())

    def _trapped_by(self, now: float, plan: Points, ahead: Sequence[Other]) -> Other | None:
        """The robot that even the best plan leads through."""
        times = now + self._step * np.arange(len(plan))
        for other in ahead:
            if other.rank > FIRST + 1 and len(plan) > 2:
                nearest = gaps(np.zeros(1, complex), (other.at(times) - plan)[1:]).min()
                if nearest < CORE * (self._spacing.least + other.room) - self._cell / 2:
                    return other
        return None

    def _planned(self, step: float) -> complex:
        assert self._plan is not None
        whole, last = int(step), len(self._plan) - 1
        a, b = self._plan.item(min(whole, last)), self._plan.item(min(whole + 1, last))
        return complex(a + (b - a) * (step - whole))

    def _rest(self, view: View, guide: Points) -> Points:
        """What is left of the manoeuvre, and then the guide if the manoeuvre ends on it."""
        assert self._plan is not None
        plan = self._plan
        rest = np.interp(np.arange(self._done, len(plan)), np.arange(len(plan)), plan)
        rest = np.append(view.pose.position, rest[1:] if len(rest) > 1 else plan[-1])
        if np.abs(rest - rest[0]).max() < self._cell / 2:
            return rest[:1]
        way = evenly(guide, self._cell, 3 * SHARED)
        index = np.abs(way - rest[-1]).argmin()
        if len(plan) > STEPS and (abs(plan[-1] - plan[-2]) < self._cell or len(guide) == 1):
            return rest
        onward = np.concatenate([rest[-1:], way[index + 1 :], self._onward])
        return np.append(rest, evenly(onward, STRIDE * self._cell, SHARED)[1:])[:SHARED]

    def _stalled(self, now: float) -> float:
        return max(now - self._moved - STALL, 0.0)

    def _insist(self, view: View, wants_to_move: bool) -> None:
        """Others may think that they have left it room enough, when they have not."""
        here = view.pose.position
        if abs(here - self._spot) > 1.5 * self._cell or not wants_to_move:
            self._spot, self._moved = here, view.time
        stalled = 0.0 if self._blocked else self._stalled(view.time)
        grown = self._cell * min(INSISTENCE * stalled, MOST_INSISTENCE)
        self.insistence = max(grown, 0.95 * self.insistence * (self.insistence > 0.01))
