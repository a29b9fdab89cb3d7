import math
from dataclasses import replace

import pytest
from pytest import approx

from dsa_ros.safety.pose import Pose, PoseGate

FIRST = Pose(10.0, 1 + 1j, 0j, yaw=3.0)


def fault_after(limits, pose):
    gate = PoseGate(limits)
    gate.offer(FIRST)
    gate.offer(pose)
    assert gate.last == (FIRST if gate.fault(pose.time) else pose)
    return gate.fault(pose.time)


def test_speed_is_signed_along_the_heading():
    pose = Pose(0, 0j, -2j, yaw=math.pi / 2)
    assert (pose.heading, pose.speed) == approx((1j, -2))


def test_a_pose_is_good_from_its_time_until_the_time_out(point):
    gate = PoseGate(point)
    assert (gate.fault(0), gate.last) == ("no pose yet", None)
    gate.offer(FIRST)
    assert [gate.fault(now) for now in (9.99, 10, 10.25, 10.26)] == [
        "stale pose",
        "",
        "",
        "stale pose",
    ]


def test_a_rejection_stands_until_a_good_pose(point):
    gate = PoseGate(point)
    gate.offer(FIRST)
    gate.reject("zero quaternion")
    assert gate.fault(10) == "zero quaternion"
    gate.offer(FIRST)
    assert gate.fault(10) == ""


@pytest.mark.parametrize("field", Pose._fields)
def test_non_finite_poses_are_refused(point, field):
    assert fault_after(point, FIRST._replace(**{field: math.nan})) == "non-finite pose"


def test_impossible_speeds_are_refused(point):
    point = replace(point, max_speed=2.0)
    assert fault_after(point, FIRST._replace(velocity=3j)) == ""
    assert fault_after(point, FIRST._replace(velocity=3.01j)) == "impossible speed"


@pytest.mark.parametrize(("later", "moving"), [(0.1, 0.1), (60, 0.25 + 0.2 + 1)])
def test_a_jump_is_refused_however_long_it_waits(point, later, moving):
    limits = replace(point, max_speed=2.0, pose_error=0.02, tracking_error=0.03)
    most = 2 * (moving + 0.05) + 0.07
    for step, fault in ((most - 1e-6, ""), (most + 1e-6, "pose jumped")):
        assert fault_after(limits, Pose(10 + later, 1 + 1j + step, 0j, 3.0)) == fault


def test_a_rover_s_heading_may_wrap_but_not_jump(point, rover):
    most = 3 * 0.15 + 0.3
    for turned, fault in ((most - 1e-6, ""), (most + 1e-6, "pose jumped")):
        pose = FIRST._replace(time=10.1, yaw=3 + turned - math.tau)
        assert (fault_after(rover, pose), fault_after(point, pose)) == (fault, "")


def test_the_error_grows_with_the_path_even_if_that_is_a_loop(point):
    gate = PoseGate(replace(point, pose_error=0.01, pose_drift=0.1))
    gate.offer(FIRST)
    assert gate.error == 0.01
    gate.offer(Pose(10.2, 1.1 + 1j, 0j))
    assert gate.error == approx(0.02)
    gate.offer(Pose(10.4, 1.1 + 1j, 0.5j))
    gate.offer(Pose(10.6, 1.1 + 1j, 0j))
    assert gate.error == approx(0.04)
