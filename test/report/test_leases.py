"""Leases in a run folder, and in what is made from it."""

import pytest

from dsa_ros.errors import InputError
from dsa_ros.record import Recorder
from dsa_ros.record.reader import HeldLease, read_run
from dsa_ros.report.leases import in_force, left_standing
from dsa_ros.scenario import parse_scenario
from dsa_ros.sim import simulate

FLEET = {
    "duration": 4,
    "robots": [{"name": f"r{y}", "start": [0, y], "waypoints": [[3, y]]} for y in range(3)],
}


def test_robots_stay_in_their_recorded_leases_and_a_dead_one_leaves_its_own(tmp_path):
    crash = {"kind": "crash", "robots": ["r1"], "start": 2}
    simulate(parse_scenario(FLEET | {"faults": [crash]}), 0, tmp_path)
    run = read_run(tmp_path)
    for time, positions in zip(run.times, run.positions, strict=True):
        held = in_force(run.leases, [time])
        for robot, position in zip(run.scenario.robots, positions, strict=True):
            (lease,) = held[robot.name]
            assert abs(position - lease.center) + robot.limits.radius <= lease.radius + 2e-3
    (dead,) = left_standing(run)
    assert (dead.robot, dead.time <= 2.05) == ("r1", True)


def test_only_changes_are_written_and_a_strangers_name_stays_text(tmp_path):
    name = '=HYPERLINK("x","y")'
    with Recorder(parse_scenario(FLEET), tmp_path) as recorder:
        recorder.frame(0, [0j, 1j, 2j], [0j] * 3, ["AC"] * 3, [""] * 3)
        for time, duty in enumerate(["parked", "parked", "removed"]):
            recorder.lease(time, name, 1 + 2j, 0.3, duty)
    assert "\"'=HYPERLINK" in (tmp_path / "leases.csv").read_text()
    expected = [
        HeldLease(0, name, 1 + 2j, 0.3, "parked"),
        HeldLease(2, name, 1 + 2j, 0.3, "removed"),
    ]
    assert read_run(tmp_path).leases == expected

    with (tmp_path / "leases.csv").open("a") as file:
        file.write("3,r0,nan,0,1,active\n")
    with pytest.raises(InputError, match=r"leases\.csv:4: expected numbers"):
        read_run(tmp_path)
