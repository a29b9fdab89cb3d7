import cmath
import math
import random

import pytest

from dsa_ros.robot.localisation import Amcl, Frame, Mocap, Reading, StampClock

DAYS = 3e5


def settled_clock():
    """A source three days ahead, whose samples took 10 ms, last heard at 10 s."""
    clock = StampClock()
    for step in range(1, 201):
        clock.date(DAYS + step * 0.05 - 0.01, step * 0.05)
    return clock


def test_sample_that_waited_in_a_queue_is_as_old_as_it_is():
    assert settled_clock().date(DAYS + 10.04, 12.0) == pytest.approx(10.05, abs=1e-3)


def test_slow_clock_does_not_make_samples_ever_older():
    clock = StampClock()
    dates = [clock.date(DAYS + second * (1 - 5e-4), second) for second in range(3600)]
    assert dates[-1] == pytest.approx(3599)


def test_clock_that_was_set_back_is_trusted_only_after_several_samples():
    clock = settled_clock()
    dates = [clock.date(5 + step * 0.05, 10.05 + step * 0.05) for step in range(10)]
    assert dates[:5] == [None] * 5
    assert dates[-1] == pytest.approx(10.5)


def test_no_sample_is_dated_after_its_arrival():
    assert settled_clock().date(2 * DAYS, 10.05) <= 10.05
    assert StampClock(simulated=True).date(10.06, 10.05) == 10.05


def test_repeated_stamp_is_no_sample_and_a_zero_one_is_dated_on_arrival():
    clock = StampClock()
    assert [clock.date(7.0, 1.0), clock.date(7.0, 2.0), clock.date(0.0, 3.0)] == [1.0, None, 3.0]


def test_odometry_is_zero_at_the_start():
    pose = Frame(1 + 2j, math.pi / 2).pose(Reading(0, 1 + 0j, math.pi / 2, 0.2 + 0j, 0.3), 5.0)
    assert pose == pytest.approx((5.0, 1 + 3j, -0.2 + 0j, math.pi, 0.3))


def track(speed, turn):
    dice, mocap = random.Random(0), Mocap()
    for step in range(200):
        noise = complex(dice.gauss(0, 3e-4), dice.gauss(0, 3e-4))
        yaw = math.remainder(3 + turn * step / 100 + dice.gauss(0, 2e-3), math.tau)
        if pose := mocap.pose(Reading(0, speed * step / 100 + noise, yaw), step / 100):
            yield pose


def test_standing_rover_reads_exactly_zero_under_mocap():
    assert {(pose.velocity, pose.turn) for pose in track(0, 0)} == {(0, 0)}


def test_mocap_estimates_velocity_and_turn_across_the_wrap():
    poses = list(track(0.2j, 1.0))
    assert len(poses) > 185
    assert all(abs(pose.velocity - 0.2j) < 0.03 and abs(pose.turn - 1) < 0.2 for pose in poses)


def drive(amcl, first, last):
    """Along the odometry's x axis at 0.2 m/s."""
    for step in range(first, last):
        pose = amcl.pose(Reading(step * 0.05, step * 0.01 + 0j, 0.0, 0.2 + 0j), step * 0.05)
    return pose


def test_late_fix_is_matched_with_the_odometry_of_its_own_moment():
    amcl = Amcl()
    assert drive(amcl, 0, 30) is None
    amcl.fix(Reading(1.025, 5 + 5j, 1.0))
    pose = drive(amcl, 30, 41)
    assert pose.position == pytest.approx(5 + 5j + cmath.rect(0.195, 1.0))
    assert pose.velocity == pytest.approx(cmath.rect(0.2, 1.0))


@pytest.mark.parametrize(("first", "usable"), [(0, True), (10, False)])
def test_fix_older_than_all_odometry_holds_only_if_the_rover_has_not_moved(first, usable):
    amcl = Amcl()
    amcl.fix(Reading(-100.0, 5 + 5j, 0.0))
    assert (drive(amcl, first, first + 5) is not None) == usable
