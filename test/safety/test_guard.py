import math
from dataclasses import replace

import pytest
from pytest import approx

from dsa_ros.safety.command import STOP, Command
from dsa_ros.safety.geometry import Wall
from dsa_ros.safety.guard import Guard
from dsa_ros.safety.pose import Pose, PoseGate
from dsa_ros.safety.promise import Promise
from dsa_ros.safety.roster import Roster
from dsa_ros.safety.state import Echo, State

EAST, WEST = Command(2 + 0j), Command(-2 + 0j)
PUSH = 2 * 0.2 * (0.1 + 0.1)  # how far EAST claims from rest


class Bench:
    """A guard at the origin, and perhaps a neighbour whose promise is a point on the x axis."""

    def __init__(self, limits, neighbour=None, walls=(), home=0j):
        self.home = home
        self.now, self.neighbour, self.delay, self.acks = 1.0, neighbour, 0.0, True
        self.poses, self.roster = PoseGate(limits), Roster("a", 1, 0, 0.0)
        if neighbour is not None:
            self.roster.enrol("b", limits)
        self.guard = Guard(limits, self.poses, self.roster, walls, born=0.0)

    def begin(self, at=0j, step=0.05, age=0.0):
        sent, self.now = self.now, self.now + step
        if self.neighbour is not None:
            echoes = {1: Echo(sent, sent + self.delay)} if self.acks else {}
            promise = Promise(self.neighbour + 0j, 0.0)
            self.roster.hear(
                State("b", 2, 0, self.now, promise, False, False, False, echoes), self.now
            )
        self.poses.offer(Pose(self.now - age, self.home + at, 0j))
        return self.guard.begin(self.now)

    def started(self):
        for _ in range(3):
            self.begin()
            self.guard.finish(park=False)
        return self

    def tick(self, command, park=False, **pose):
        self.begin(**pose)
        verdict = self.guard.admit(command)
        self.promise = self.guard.finish(park)
        return verdict.cause


def test_nothing_passes_and_nothing_is_promised_without_a_pose(point):
    guard = Bench(point).guard
    assert guard.admit(EAST).cause == "starting"
    assert (guard.begin(1.0).cause, guard.admit(EAST).cause) == ("no pose yet", "no pose yet")
    assert guard.finish(park=False) is None
    assert Bench(point).begin().cause == "starting"


@pytest.mark.parametrize(("now", "promised"), [(0.229, False), (0.231, True)])
def test_a_new_session_waits_until_the_last_one_s_commands_have_run_out(point, now, promised):
    bench = Bench(replace(point, pose_delay=0.03))
    bench.now = now
    assert bench.tick(EAST, step=0) == "starting"
    assert (bench.promise is not None) == promised


def test_a_command_that_passes_is_claimed_for_its_hold_and_the_pose_s_age(point):
    bench = Bench(replace(point, pose_delay=0.02, pose_error=0.002)).started()
    assert bench.tick(EAST, age=0.03) == ""
    assert bench.guard.claim.extent(0j) == approx(2 * 0.25 * (0.125 + 0.125) + 0.002 + 0.004)


def test_nothing_passes_between_ticks_or_if_it_is_not_finite_or_the_clock_goes_back(point):
    bench = Bench(point).started()
    assert bench.guard.admit(EAST).cause == "tick is over"
    assert bench.tick(Command(complex(math.nan))) == "command not finite"
    before = bench.promise
    assert bench.tick(EAST, step=-0.01) == "clock went back"
    assert bench.promise == before


@pytest.mark.parametrize(("later", "extent"), [(0.209, PUSH), (0.211, 0.0)])
def test_a_command_stays_in_later_claims_until_it_cannot_be_in_force(point, later, extent):
    bench = Bench(point).started()
    bench.tick(EAST)
    bench.begin(step=later, age=0.01)
    assert bench.guard.brake() == STOP
    assert bench.guard.claim.extent(0j) == approx(extent, abs=0.01)


def test_a_blind_robot_keeps_its_claim_and_its_promise_goes_on_growing(point):
    bench = Bench(point).started()
    bench.tick(EAST)
    claim, promise = bench.guard.claim, bench.promise
    assert bench.guard.begin(bench.now + 1).cause == "stale pose"
    assert bench.guard.brake() == STOP
    assert bench.guard.finish(park=False) == Promise(promise.center, approx(promise.radius + 1.05))
    assert bench.guard.claim is claim


@pytest.mark.parametrize(("gap", "cause"), [(1e-3, ""), (-1e-3, "too near a wall")])
def test_a_wall_is_kept_clear(point, gap, cause):
    x = PUSH + 0.1 + gap
    bench = Bench(point, walls=[Wall("wall", x - 1j, x + 1j)]).started()
    bench.begin()
    assert bench.guard.admit(EAST) == (cause, "wall", approx(gap))
    assert bench.guard.claim.extent(0j) == approx(0 if cause else PUSH)


@pytest.mark.parametrize(("gap", "cause"), [(1e-3, ""), (-1e-3, "too near a robot")])
@pytest.mark.parametrize("error", [0.0, 0.002])
def test_a_neighbour_is_kept_clear(point, gap, cause, error):
    bench = Bench(
        replace(point, pose_error=error), neighbour=PUSH + 0.2 + 3 * error + gap
    ).started()
    bench.begin(step=0.1)
    assert bench.guard.admit(EAST) == (cause, "b", approx(gap))
    assert bench.guard.claim.extent(0j) == approx(3 * error + (0 if cause else PUSH))
    assert bench.guard.brake() == STOP
    assert bench.guard.claim.extent(0j) == approx(3 * error + (0 if cause else PUSH))


@pytest.mark.parametrize("thing", ["robot", "wall"])
def test_what_only_just_touches_the_promise_is_not_skipped(point, thing):
    """Parked, its promise is a point. One step after waking, that only just holds EAST."""
    edge = 7 + PUSH + 5e-7
    walls = [Wall("wall", edge + 0.1, 9)] * (thing == "wall")
    bench = Bench(point, edge + 0.2 if thing == "robot" else None, walls, home=7).started()
    bench.tick(STOP, park=True)
    bench.tick(STOP)
    assert bench.tick(EAST, step=(PUSH - 0.99e-6) / 1.05) == f"too near a {thing}"


def test_a_claim_must_keep_the_promise(point):
    for step, cause in ((PUSH / 1.05 - 1e-4, "beyond its promise"), (PUSH / 1.05, "")):
        bench = Bench(point).started()
        bench.tick(STOP, park=True)
        assert bench.tick(EAST, park=True, step=5) == "parked"
        assert bench.tick(EAST) == "parked"
        assert bench.promise.radius < 1e-5
        assert bench.tick(EAST, step=step) == cause


def test_a_robot_moves_only_once_its_start_and_each_waking_are_acknowledged(point):
    bench = Bench(point, neighbour=5.0)
    bench.acks = False
    assert [bench.tick(STOP) for _ in range(3)] == ["not acknowledged"] * 3
    assert bench.guard.waiting
    bench.acks = True
    assert (bench.tick(STOP), bench.guard.waiting) == ("", False)
    bench.acks = False
    assert bench.tick(STOP, park=True) == ""
    assert bench.guard.parked
    assert (bench.tick(STOP), bench.guard.waiting) == ("parked", True)
    assert bench.tick(STOP) == "not acknowledged"
    bench.acks = True
    assert bench.tick(STOP) == ""


@pytest.mark.parametrize(("neighbour", "cause"), [(0.201, ""), (0.199, "too near a robot")])
def test_on_a_slow_link_a_close_start_can_back_away_if_it_was_clear_at_all(point, neighbour, cause):
    bench = Bench(point, neighbour)
    bench.delay = 0.1
    bench.started()
    assert bench.tick(EAST, step=0.1) == "too near a robot"
    assert bench.tick(WEST, step=0.1) == cause


def test_a_first_anchor_must_have_been_promised_and_acknowledged(point):
    bench = Bench(point, neighbour=0.199)
    bench.delay = 0.1
    bench.started()
    bench.tick(STOP, at=-0.055, step=0.01)  # a pose that its promise does not hold
    assert set(bench.guard.claim.points) == {0}
    bench.tick(STOP, at=-0.055, step=0.1)
    assert bench.guard.waiting
    bench.acks = False
    assert bench.tick(WEST, at=-0.054, step=0.1) == "not acknowledged"
    assert set(bench.guard.claim.points) == {-0.055}
    bench.acks = True
    assert bench.tick(WEST, at=-0.055, step=0.1) == ""


def test_pose_noise_neither_traps_a_robot_nor_lets_it_creep(point):
    bench = Bench(replace(point, pose_error=0.004), neighbour=0.22)
    bench.delay = 0.1
    bench.started()
    bench.begin(at=0.0079, step=0.1)
    assert bench.guard.admit(WEST).cause == ""
    assert bench.guard.claim.distance(0.012) <= 0
    assert bench.guard.claim.distance(0.0079 - PUSH - 0.004) <= 0
    bench.guard.finish(park=False)
    assert bench.tick(WEST, at=0.0081) == "too near a robot"
    assert bench.tick(WEST, at=-0.01) == ""  # a new anchor, further back
    assert bench.tick(WEST, at=0.0) == "too near a robot"


def test_a_promise_has_room_for_any_command_unless_a_neighbour_needs_the_ground(point):
    alone, crowded = Bench(point).started(), Bench(point, neighbour=0.4)
    crowded.delay = 0.01
    alone.tick(STOP)
    crowded.started().tick(STOP)
    assert alone.promise.radius == approx(0.45 + 2 * 0.07, abs=1e-5)
    assert crowded.promise.radius == approx((0.2 - 0.0105) / 2, abs=1e-5)
    assert crowded.guard.spare == approx(crowded.promise.radius, abs=1e-5)


@pytest.mark.parametrize(("delay", "course"), [(0.2, 0.0), (0.3, 0.2)])
def test_a_promise_takes_a_course_only_on_a_slow_link(point, delay, course):
    bench = Bench(point, neighbour=1.0)
    bench.delay = delay
    bench.started().begin()
    bench.poses.offer(Pose(bench.now, 0j, 0.5 + 0j))
    bench.guard.begin(bench.now)
    assert bench.guard.finish(park=False).course == approx(course)
