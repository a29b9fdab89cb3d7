"""The simulator really does to the fleet what the scenario says."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest
from pytest import approx

from benchmarks.families import columns, field, mission
from dsa_ros.scenario import load_scenario, parse_scenario
from dsa_ros.sim import simulate, vicinity
from dsa_ros.sim.fleet import Fleet
from dsa_ros.sim.radio import Radio

PAIR = mission([[0j, 1], [1j, 1 + 1j]])


def arrivals(count=4000, sender=0, **keys):
    """(sent, arrived) for messages that are sent 10 ms apart, in the order of arrival."""
    radio = Radio(parse_scenario(PAIR | keys), random.Random(0))
    for tick in range(count):
        radio.broadcast(sender, [1 - sender], tick / 100, tick / 100)
    return [(sent, arrived) for arrived, _, sent in radio.collect(1 - sender, 1e9)]


def test_jitter_delays_and_reorders():
    got = arrivals(link={"delay": 0.3, "jitter": 0.1})
    delays = [arrived - sent for sent, arrived in got]
    assert (min(delays), max(delays)) == approx((0.3, 0.4), abs=0.002)
    assert got != sorted(got)


@pytest.mark.parametrize(("burst", "mean_run"), [(1, 1 / 0.7), (10, 10)])
def test_loss_has_its_rate_and_its_bursts(burst, mean_run):
    sent = [round(100 * sent) for sent, _ in arrivals(20000, link={"loss": 0.3, "burst": burst})]
    runs = [b - a - 1 for a, b in pairwise(sent) if b - a > 1]
    assert (len(sent) / 20000, sum(runs) / len(runs)) == approx((0.7, mean_run), rel=0.1)


def test_duplicates():
    assert len(arrivals(link={"duplicates": 0.25})) == approx(5000, rel=0.03)


@pytest.mark.parametrize(
    ("kind", "heard"), [("partition", [100, 100]), ("mute", [100, 200]), ("deaf", [200, 100])]
)
def test_outages_cut_one_way_or_both(kind, heard):
    faults = [{"kind": kind, "robots": ["r00"], "start": 0.5, "end": 1.5}]
    assert [len(arrivals(200, sender, faults=faults)) for sender in (0, 1)] == heard


def test_clocks_differ_and_poses_err_within_their_bounds():
    keys = {"link": {"clock_offset": 1e5}, "pose_error": 0.02, "pose_drift": 0.05}
    fleet = Fleet(parse_scenario(mission(columns(random.Random(0))) | keys), 1)
    assert len({member.clock.offset for member in fleet.members}) == 4
    assert {member.clock.rate for member in fleet.members} == {1, 1.001}
    member, errors = fleet.members[0], []
    for _ in range(200):
        fleet.step()
        member.sense(fleet.time)
        poses = member.module.poses
        errors.append(abs(poses.last.position - member.plant.position) / poses.error)
    assert 0.5 < max(errors) <= 1


def test_a_seed_fixes_the_run(tmp_path):
    scenario, tracks = load_scenario("waypoint", duration=3, delay=0.1, loss=0.3), []
    for run, seed in enumerate((1, 1, 2)):
        (folder := tmp_path / str(run)).mkdir()
        simulate(scenario, seed, folder)
        tracks.append((folder / "trajectory.csv").read_bytes())
    assert tracks[0] == tracks[1] != tracks[2]


def test_a_large_fleet_talks_only_nearby_and_is_as_safe():
    scenario = parse_scenario(mission(field(81)), duration=6)
    assert vicinity.applies(scenario)
    rosters = []
    summary = simulate(
        scenario, watch=lambda f: rosters.append(len(f.members[0].module.roster.peers))
    )
    assert (summary.violations, max(rosters) < 20, summary.reached > 20) == (0, True, True)
    assert simulate(replace(scenario, policy="off")).violations > 0
