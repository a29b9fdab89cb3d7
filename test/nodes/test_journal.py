from pathlib import Path

import pytest

from dsa_ros.nodes.onboard.journal import Journal
from dsa_ros.robot.decision import DecisionModule, full_roster
from dsa_ros.scenario import load_scenario

SCENARIO = load_scenario("waypoint")


def resumed(path):
    robot = SCENARIO.robots[0]
    module = DecisionModule(SCENARIO, robot, full_roster(SCENARIO, robot, 1, 0), 0.0)
    Journal(path).resume(module)
    return module


def test_a_respawn_keeps_its_goal_and_never_understates_the_distance(tmp_path):
    module = resumed(path := tmp_path / "r0.progress")
    module.mission.go_to(3 + 4j)
    module.poses.travelled = 1.01
    Journal(path).save(module)
    again = resumed(path)
    assert (again.mission.goal(0j), again.poses.travelled) == (3 + 4j, 1.25)


def test_a_write_that_is_cut_short_leaves_the_last_entry(tmp_path, monkeypatch):
    def cut_short(self, text):
        self.write_bytes(text[:3].encode())
        raise OSError("no space left")

    module = resumed(path := tmp_path / "r0.progress")
    module.mission.visited, module.poses.travelled = 2, 5.0
    Journal(path).save(module)
    module.poses.travelled = 6.0
    monkeypatch.setattr(Path, "write_text", cut_short)
    with pytest.raises(OSError, match="no space"):
        Journal(path).save(module)
    again = resumed(path)
    assert (again.mission.visited, again.poses.travelled) == (2, 5.0)
