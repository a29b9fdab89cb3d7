"""The recorder's judgement, against cases worked by hand and against brute force."""

import itertools
import random

import pytest

from dsa_ros.record import Recorder, describe
from dsa_ros.record.contacts import BLOCK
from dsa_ros.scenario import parse_scenario
from dsa_ros.scenario.plane import segment_distance, walls_of


def recorder(*robots, **top):
    named = [{"name": f"r{n}", "start": [0, 100 * n], **own} for n, own in enumerate(robots)]
    return Recorder(parse_scenario({"period": 1, "min_distance": 1, **top, "robots": named}))


def play(judge, frames, modes=None):
    for time, positions in enumerate(frames):
        mode = modes[time] if modes else ["AC"] * len(positions)
        judge.frame(time, positions, positions, mode, [""] * len(positions))
    return judge.summary()


def test_a_pass_between_two_frames_is_seen():
    summary = play(recorder({}, {}, duration=1), [[-5 + 0j, 0.3j], [5 + 0j, 0.3j]])
    assert summary.min_distance == pytest.approx(0.3)
    assert (summary.violations, summary.exit_status) == (1, 1)


def test_a_sample_between_frames_is_judged_but_is_no_tick():
    judge = recorder({}, {})
    play(judge, [[0j, 3j]], [["BC", "AC"]])
    judge.sample(0.5, [2.5j, 3j])
    summary = judge.summary()
    assert (summary.min_distance, summary.violations, summary.baseline_share) == (0.5, 1, 0.5)


@pytest.mark.parametrize(("distance", "violations"), [(1.0, 0), (0.999999, 1)])
def test_a_long_episode_counts_once_and_the_limit_itself_is_allowed(distance, violations):
    frames = [[0j, complex(distance)]] * (3 * BLOCK)
    assert play(recorder({}, {}), frames).violations == violations


def test_each_pair_has_its_own_limit():
    judge = recorder({}, {}, {"radius": 2})
    summary = play(judge, [[0j, 1.1 + 0j, -2.4 + 0j]])
    assert summary.min_distance == 1.1
    assert judge.violations == [(0, "r0", "r2")]


@pytest.mark.parametrize("seed", range(3))
def test_random_walks_are_judged_as_brute_force_judges_them(seed):
    draw = random.Random(seed)
    walls = {
        "fence": [[-9, -9], [9, -9], [9, 9], [-9, 9]],
        "obstacles": [{"center": [4, 4], "radius": 1}, [[-6, -1], [-3, -1], [-3, 3]]],
    }
    robots = [{"name": f"r{n}", "start": [0, 2 * n - 8]} for n in range(9)]
    scenario = parse_scenario({"min_distance": 1, **walls, "robots": robots})
    frames = [[robot.start for robot in scenario.robots]]
    for _ in range(4 * BLOCK):
        frames.append([p + complex(draw.gauss(0, 0.3), draw.gauss(0, 0.3)) for p in frames[-1]])

    expected, least = set(), 2
    for time, (old, new) in enumerate(itertools.pairwise(frames), start=1):
        for i, j in itertools.combinations(range(9), 2):
            distance = segment_distance(0j, 0j, old[i] - old[j], new[i] - new[j])
            least = min(least, distance)
            if distance < 1 <= abs(old[i] - old[j]):
                expected.add((time, f"r{i}", f"r{j}"))
        for i, wall in itertools.product(range(9), walls_of(scenario.fence, scenario.obstacles)):
            if wall.distance(old[i], new[i]) < 0.5 <= wall.distance(old[i], old[i]):
                expected.add((time, f"r{i}", wall.name))

    judge = Recorder(scenario)
    for time, positions in enumerate(frames):
        judge.sample(time, positions)
        if time == 50:
            judge.summary()  # asking along the way changes nothing
    assert judge.violations == sorted(expected)
    assert judge.summary().min_distance == pytest.approx(least)
    assert {other[0] for _, _, other in expected} == {"r", "o", "t"}


def test_the_least_distance_of_a_sparse_fleet_is_found():
    assert play(recorder({}, {}, {}), [[0j, 500j, 1200j], [0j, 500j, 900j]]).min_distance == 400


def test_way_points_count_only_in_order():
    judge = recorder({"waypoints": [[2, 0], [1, 0]]})
    assert play(judge, [[0j], [1 + 0j], [3 + 0j]]).reached == 0
    assert (judge.waypoints, judge.over) == ((1, 2), False)
    judge.sample(2.5, [1.04 + 0j])
    summary = judge.summary()
    assert (summary.reached, summary.makespan, summary.min_distance) == (1, 2.5, None)
    assert (judge.over, summary.exit_status) == (True, 0)


def test_a_mission_that_runs_out_of_time_is_over_and_unfinished():
    judge = recorder({"waypoints": [[2, 0]]}, {}, duration=1)
    summary = play(judge, [[0j, 9j], [1.94 + 0j, 9j]])
    assert (judge.over, summary.reached, summary.makespan, summary.exit_status) == (
        True,
        1,
        None,
        1,
    )


@pytest.mark.parametrize(("frames", "status"), [(5, 1), (11, 0)])
def test_a_fleet_without_way_points_is_complete_only_at_its_duration(frames, status):
    assert play(recorder({}, duration=10), [[0j]] * frames).exit_status == status


def test_waiting_to_start_is_time_off_the_advanced_controller_but_no_switch():
    modes = [[mode] for mode in ("STOP", "AC", "AC", "BC", "STOP", "BC", "AC", "AC")]
    summary = play(recorder({}), [[0j]] * 8, modes)
    assert (summary.baseline_share, summary.switches) == (0.5, 2)


def test_a_position_that_is_not_finite_never_passes_for_safe():
    with pytest.raises(ValueError, match="not finite"):
        play(recorder({}, {}), [[0j, 5j], [complex("nan"), 5j]])


def test_the_printed_summary_leads_with_the_verdict():
    scenario = parse_scenario({"robots": [{"name": n, "start": [0, ord(n)]} for n in "ab"]})
    text = describe(play(Recorder(scenario), [[0j, 0.15j]]), scenario)
    assert text.startswith("UNSAFE: 1 violation (")
    assert "0.1500 m (limit 0.2 m)" in text


def test_a_robot_that_is_left_out_is_judged_again_from_its_return():
    robots = [{"name": name, "start": [x, 0]} for x, name in enumerate("abc")]
    judge = Recorder(parse_scenario({"robots": robots}))
    judge.leave_out({"a"})
    judge.sample(0, [1 + 0j, 1 + 0j, 2 + 0j])
    judge.sample(1, [3 + 0j, 1 + 0j, 2 + 0j])
    judge.leave_out(())
    assert (judge.violations, judge.summary().min_distance) == ([], 1)
    judge.sample(2, [2.1 + 0j, 1 + 0j, 2 + 0j])
    assert judge.violations == [(2, "a", "c")]
