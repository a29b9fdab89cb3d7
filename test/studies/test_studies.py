import math

import numpy as np
import pytest

from dsa_ros.cli.main import main
from dsa_ros.scenario import load_scenario
from dsa_ros.sim import simulate
from dsa_ros.studies import fleets, flocking, waypoints


def test_the_way_point_study_is_safe_in_37_s_and_collides_without_dsa():
    guarded = simulate(load_scenario("paper_waypoint", policy="paper"))
    assert guarded.violations == 0 < guarded.switches
    assert guarded.makespan <= 37
    assert simulate(load_scenario("paper_waypoint", policy="off")).violations


def test_the_flock_is_safe_with_little_baseline_and_collides_without_dsa():
    assert fleets.trial(flocking.draw, "off", 1).nearest.min() < 2
    for policy, most in (("paper", 0.04), ("certified", 0.1)):
        summary = fleets.trial(flocking.draw, policy, 1).summary
        assert summary.violations == 0
        assert 0 < summary.baseline_share < most


def test_a_run_dips_below_the_limit_only_with_steps_outside_the_recoverable_set():
    trials = [fleets.trial(waypoints.draw, "paper", seed) for seed in range(3)]
    outcomes = {(trial.summary.violations > 0, trial.unrecoverable_steps > 0) for trial in trials}
    assert (True, True) in outcomes
    assert (True, False) not in outcomes


def test_a_random_assignment_gives_each_way_point_to_one_robot():
    def columns(scenario):
        return list(zip(*(robot.waypoints for robot in scenario.robots), strict=True))

    first, second = (columns(waypoints.draw("off", seed)) for seed in (0, 1))
    assert first != second
    shipped = columns(load_scenario("paper_waypoint"))
    assert list(map(set, first)) == list(map(set, second)) == list(map(set, shipped))


@pytest.mark.parametrize(
    ("frames", "distance", "expected"),
    [
        (slice(0, 120), 3.6, 12.0),
        (slice(0, 120), 3.4, 0.0),  # within the band
        (slice(490, 492), 2.0, math.inf),
    ],
)
def test_settling_time_is_the_end_of_the_last_excursion(frames, distance, expected):
    straggler = np.linspace(5, 50, 501)  # out of everyone's sight, so it does not count
    nearest = np.column_stack([np.full(501, 3.0), straggler])
    nearest[frames, 0] = distance
    assert flocking.settling_time(nearest, flocking.draw("off", 0)) == pytest.approx(expected)


def test_reproduce_writes_the_figures_and_the_claims(tmp_path, capsys):
    assert main(["reproduce", "--runs", "1", "--out", str(tmp_path)]) == 0
    text = (tmp_path / "results.md").read_text(encoding="utf-8")
    for figure in ("flocking.png", "waypoints.png", "microgrid.png"):
        assert f"({figure})" in text
        assert (tmp_path / figure).read_bytes().startswith(b"\x89PNG")
    verdicts = {row.split("|")[1].strip(): row for row in text.splitlines() if "|" in row}
    assert "10 of 10" in verdicts["Every recoverable start is safe"]
    assert "**no**" in verdicts["Every assignment is safe"]
    assert "2.47 %" in capsys.readouterr().out


def test_reproduce_refuses_no_runs_and_a_folder_in_use(tmp_path, capsys):
    assert main(["reproduce", "--runs", "0", "--out", str(tmp_path)]) == 2
    (tmp_path / "notes.txt").write_text("mine")
    assert main(["reproduce", "--out", str(tmp_path)]) == 2
    assert "not empty" in capsys.readouterr().err
