"""What is valid in a scenario, and yet likely to disappoint."""

from collections.abc import Iterator

from dsa_ros.margins.costs import margins, room_at_rest, route_length
from dsa_ros.scenario.boundaries import boundaries
from dsa_ros.scenario.model import RobotSpec, Scenario
from dsa_ros.scenario.plane import meeting_pairs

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


def _on_arrival(robot: RobotSpec, scenario: Scenario) -> float:
    """The radius of a robot at rest at the end of its route, as the rule sees it."""
    limits = robot.limits
    drift = limits.pose_drift * route_length(robot, scenario)
    return limits.radius + limits.pose_error + drift + limits.tracking_error


def _tight_starts(scenario: Scenario) -> Iterator[str]:
    """To move at all, a robot needs its claim at rest to be clear of its neighbours' promises."""
    robots = scenario.robots
    claimed, promised = zip(*map(room_at_rest, robots), strict=True)
    for i, j in meeting_pairs([robot.start for robot in robots], list(promised)):
        apart = abs(robots[i].start - robots[j].start)
        if apart < (needed := max(claimed[i] + promised[j], claimed[j] + promised[i])):
            yield (
                f"{robots[i].name} and {robots[j].name} start {apart:.3f} m apart, which is safe, "
                f"but may be too close to leave; give them over {needed:.3f} m"
            )


def _tight_goals(scenario: Scenario) -> Iterator[str]:
    robots = [robot for robot in scenario.robots if robot.waypoints]
    goals = [robot.waypoints[-1] for robot in robots]
    sizes = [_on_arrival(robot, scenario) for robot in robots]
    for i, j in meeting_pairs(goals, sizes):
        if (apart := abs(goals[i] - goals[j])) < (needed := sizes[i] + sizes[j]):
            yield (
                f"{robots[i].name} and {robots[j].name} end {apart:.3f} m apart, so one may keep "
                f"the other from its goal; give them over {needed:.3f} m"
            )


def _tight_waypoints(scenario: Scenario) -> Iterator[str]:
    for wall in boundaries(scenario):
        for robot in scenario.robots:
            needed = _on_arrival(robot, scenario) - scenario.goal_tolerance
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
