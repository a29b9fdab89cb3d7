"""The model's stored trails, and a slice of the adversary's search, on the real safety code."""

import pytest

from verification import adversary
from verification.replay import stage, stored_trail
from verification.twins import TWINS, without
from verification.world import COLLISION, SPOT, World

VARIATIONS = 25


@pytest.mark.parametrize("rule", TWINS)
def test_a_trail_collides_only_without_its_rule(rule):
    setting, events = stage(stored_trail(rule))
    with without(rule):
        assert COLLISION in World(setting).run(events)
    assert not World(setting).run(events)


@pytest.mark.parametrize("rule", TWINS)
def test_variations_on_a_trail_succeed_only_without_its_rule(rule):
    setting, events = stage(stored_trail(rule))
    with without(rule):
        assert adversary.varied(0, 4 * VARIATIONS, setting, events)
    assert adversary.varied(0, VARIATIONS, setting, events) is None


@pytest.mark.parametrize(("robots", "join"), [(3, False), (3, True), (5, False)])
def test_the_adversary_finds_nothing(robots, join):
    assert adversary.guided(robots + join, 400, robots, join) is None


@pytest.mark.parametrize("rule", ["majority", "passing_on", "later_leases", "witnesses"])
def test_the_adversary_finds_a_missing_rule_unaided_and_can_repeat_it(rule):
    with without(rule):
        found = adversary.guided(0, 2000)
        assert World(found.setting).run(found.events) == found.faults != set()


def test_the_real_code_lets_one_robot_reach_the_spot():
    """Or it would pass all of the above by standing still."""
    setting, events = stage(stored_trail("passing_on"))
    world = World(setting)
    world.run(events)
    assert sum(abs(robot.plant.position - SPOT) < 0.05 for robot in world.robots) == 1


@pytest.mark.parametrize("first_heard", ["hear_beacon", "hear_state"])
@pytest.mark.parametrize("has_had_a_lease", [True, False])
def test_a_voter_that_lost_its_disk_is_given_away_only_by_an_old_lease(
    first_heard, has_had_a_lease
):
    old_lease = ["park 2", "send 2", "hear_beacon 0 2", "hear_beacon 1 2"] * has_had_a_lease
    first = ["lease 0", "send 0", "hear_beacon 2 0", "send 2", "hear_beacon 0 2", "drive 0"]
    second = ["lease 1", "send 1", f"{first_heard} 2 1", "send 2", "hear_beacon 1 2", "drive 1"]
    setting, events = stage("\n".join([*old_lease, *first, "lose_disk 2", *second]))
    collides = COLLISION in World(setting).run(events)
    assert collides == (first_heard == "hear_beacon" and not has_had_a_lease)
