"""What is valid in a scenario, and yet likely to disappoint."""

from collections.abc import Iterator, Sequence

from dsa_ros.margins.costs import margins, message_age, route_length
from dsa_ros.safety import promise
from dsa_ros.scenario.model import RobotSpec, Scenario
from dsa_ros.scenario.plane import meeting_pairs, walls_of

_EXAMPLES = 5  # of each kind of caution
_UNCERTIFIED = {
    "paper": "policy paper gives no guarantee under delay or when its baseline is infeasible",
    "off": "policy off protects nothing",
}


def cautions(scenario: Scenario) -> list[str]:
    """One line for each, with what to do about it."""
    checks = [_short_sight, _short_duration]
    found = []
    if scenario.policy == "certified":
        checks += [_tight_starts, _tight_goals, _tight_waypoints]
    else:
        found.append(f"{_UNCERTIFIED[scenario.policy]}; the margins above apply to certified")
    for check in checks:
        lines = list(check(scenario))
        found += lines[:_EXAMPLES]
        if len(lines) > _EXAMPLES:
            found[-1] += f" (and {len(lines) - _EXAMPLES:,} more like this)"
    return found


def _standing(robot: RobotSpec, travelled: float = 0.0) -> float:
    """The radius of a robot at rest, as the rule sees it."""
    limits = robot.limits
    return limits.radius + limits.pose_error + limits.pose_drift * travelled + limits.tracking_error


def _crowded(
    robots: Sequence[RobotSpec], places: list[complex], sizes: list[float], scenario: Scenario
) -> Iterator[tuple[str, float, float]]:
    """Pairs in which one's reach, grown by a message's age, covers the other at rest."""
    age = message_age(scenario.link, scenario.period)
    grown = [promise.growth(robot.limits) * age for robot in robots]
    for i, j in meeting_pairs(places, [sum(both) for both in zip(sizes, grown, strict=True)]):
        apart, needed = abs(places[i] - places[j]), sizes[i] + sizes[j] + max(grown[i], grown[j])
        if apart < needed:
            yield f"{robots[i].name} and {robots[j].name}", apart, needed


def _tight_starts(scenario: Scenario) -> Iterator[str]:
    robots = scenario.robots
    starts, sizes = [robot.start for robot in robots], [_standing(robot) for robot in robots]
    for pair, apart, needed in _crowded(robots, starts, sizes, scenario):
        yield (
            f"{pair} start {apart:.3f} m apart, which is safe, but may be too close to leave; "
            f"give them {needed:.3f} m"
        )


def _tight_goals(scenario: Scenario) -> Iterator[str]:
    robots = [robot for robot in scenario.robots if robot.waypoints]
    goals = [robot.waypoints[-1] for robot in robots]
    slack = scenario.goal_tolerance / 2
    sizes = [max(_standing(r, route_length(r, scenario)) - slack, 0.0) for r in robots]
    for pair, apart, needed in _crowded(robots, goals, sizes, scenario):
        yield (
            f"{pair} end {apart:.3f} m apart, so one may keep the other from its goal; "
            f"give them {needed:.3f} m"
        )


def _tight_waypoints(scenario: Scenario) -> Iterator[str]:
    for wall in walls_of(scenario.fence, scenario.obstacles):
        for robot in scenario.robots:
            needed = _standing(robot, route_length(robot, scenario)) - scenario.goal_tolerance
            for point in robot.waypoints:
                if wall.distance(point, point, needed) < needed:
                    yield (
                        f"{robot.name}'s errors may keep it from [{point.real:g}, {point.imag:g}]; "
                        f"put that at least {needed:.3f} m from {wall.name}"
                    )


def _short_sight(scenario: Scenario) -> Iterator[str]:
    largest = max(scenario.robots, key=lambda robot: robot.limits.radius)
    needed = 2 * (largest.limits.radius + margins(largest, scenario).ahead[0].metres)
    if scenario.policy != "off" and len(scenario.robots) > 1 and scenario.sensing_radius < needed:
        yield (
            f"a sensing_radius of {scenario.sensing_radius:g} m shows controllers a neighbour too "
            f"late to brake for it; make it well over {needed:.3f} m"
        )


def _short_duration(scenario: Scenario) -> Iterator[str]:
    for robot in scenario.robots:
        corners_cut = 2 * scenario.goal_tolerance * len(robot.waypoints)
        needed = (route_length(robot, scenario) - corners_cut) / robot.limits.max_speed
        if robot.waypoints and needed > scenario.duration:
            yield (
                f"{robot.name}'s route takes {needed:.1f} s even at top speed; "
                f"raise the duration of {scenario.duration:g} s"
            )
