import csv
import json
import shlex

import pytest
import yaml

from dsa_ros.cli.main import main

PAIR = {
    "model": "point",
    "duration": 20,
    "robots": [
        {"name": "a", "start": [-0.4, 0], "waypoints": [[0.4, 0]]},
        {"name": "b", "start": [0.4, 0], "waypoints": [[-0.4, 0]]},
    ],
}


@pytest.fixture
def pair(tmp_path):
    path = tmp_path / "two robots.yaml"
    path.write_text(yaml.safe_dump(PAIR))
    return str(path)


def test_a_run_writes_the_summary_the_trajectory_and_a_picture(pair, tmp_path, capsys):
    assert main(["sim", pair, "--out", str(tmp_path / "run")]) == 0
    summary = json.loads((tmp_path / "run/summary.json").read_text())
    assert (summary["format"], summary["reached"], summary["violations"]) == (1, 2, 0)
    assert (tmp_path / "run/trajectory.csv").read_text().startswith("t,robot,x,y,vx,vy,mode")
    assert (tmp_path / "run/run.png").stat().st_size > 10_000
    assert "Safe and complete" in capsys.readouterr().out


@pytest.mark.parametrize("flags", [["--policy", "off"], ["--duration", "1"], ["--loss", "1"]])
def test_a_violation_or_an_unfinished_mission_exits_1(pair, flags):
    assert main(["sim", pair, *flags]) == 1


def test_a_sweep_prints_commands_that_replay_its_failures(pair, tmp_path, capsys):
    flags = ["--policy", "off", "--delay", "0.1", "--seed", "5", "--runs", "3"]
    assert main(["sim", pair, *flags, "--out", str(tmp_path / "sweep")]) == 1
    out = capsys.readouterr().out
    assert "3 runs: 3 with a violation" in out
    with (tmp_path / "sweep/runs.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["seed"] for row in rows] == ["5", "6", "7"]
    _, *replay = shlex.split(out.splitlines()[2].partition("Replay: ")[2])
    assert replay[-2:] == ["--seed", "7"]
    assert main([*replay, "--out", str(tmp_path / "again")]) == 1
    again = json.loads((tmp_path / "again/summary.json").read_text())
    assert again["min_distance"] == float(rows[2]["min_distance"])


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--runs", "0"], "--runs"),
        (["--loss", "2"], "loss"),
        (["--controller", "no.such:C"], "no.such"),
    ],
)
def test_bad_flags_exit_2_and_are_named(pair, flags, named, capsys):
    assert main(["sim", pair, *flags]) == 2
    assert named in capsys.readouterr().err
