"""Policy `paper` on exact double integrators that drive straight at something."""

import pytest

from dsa_ros.robot.paper import PaperPolicy
from dsa_ros.safety.limits import Limits
from dsa_ros.scenario.model import Circle, RobotSpec, Scenario

PERIOD, RADIUS = 0.05, 0.1


def robot(name, start, max_accel=0.8):
    return RobotSpec(name, Limits(RADIUS, 0.2, max_accel, 0.1, 0.1, 0.1), start)


def drive(scenario, guarded):
    """Push every robot towards x = 0 and beyond for 6 s; yield the positions at each step."""
    policies = [PaperPolicy(scenario, spec) for spec in scenario.robots]
    states = [(spec.start, 0j, RADIUS) for spec in scenario.robots]
    for _ in range(120):
        before = list(states)
        for i, (spec, policy) in enumerate(zip(scenario.robots, policies, strict=True)):
            position, velocity, _ = before[i]
            others = before[:i] + before[i + 1 :]
            accel = -spec.limits.max_accel * spec.start / abs(spec.start)
            if guarded and policy.wants_baseline(position, velocity, others):
                accel, _ = policy.baseline(position, velocity, others)
            after = velocity + accel * PERIOD
            after *= 0.2 / max(abs(after), 0.2)
            states[i] = (position + (velocity + after) / 2 * PERIOD, after, RADIUS)
        yield [position for position, _, _ in states]


@pytest.mark.parametrize("guarded", [True, False])
@pytest.mark.parametrize("other_accel", [0.8, 0.4])
def test_a_head_on_pair_collides_only_without_the_policy(guarded, other_accel):
    scenario = Scenario("pair", (robot("a", -0.5 + 0j), robot("b", 0.5 + 0j, other_accel)))
    least = min(abs(a - b) for a, b in drive(scenario, guarded))
    assert (least >= 2 * RADIUS) == guarded


@pytest.mark.parametrize("guarded", [True, False])
@pytest.mark.parametrize(
    "walls",
    [
        {"obstacles": (Circle(0.3 + 0j, 0.3),)},
        {"obstacles": ((-1j, 1 + 0j, 1j),)},
        {"fence": (1j, -2 + 1j, -2 - 1j, -1j)},
    ],
    ids=["circle", "polygon", "fence"],
)
def test_a_robot_touches_a_wall_only_without_the_policy(guarded, walls):
    scenario = Scenario("wall", (robot("a", -0.5 + 0j),), **walls)
    furthest = max(position.real for (position,) in drive(scenario, guarded))
    assert (furthest <= -RADIUS) == guarded
