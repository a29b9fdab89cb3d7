"""The text of `dsa check`."""

from collections import defaultdict
from collections.abc import Iterator

from dsa_ros.margins.cautions import cautions
from dsa_ros.margins.costs import margins, route_length
from dsa_ros.scenario.model import RobotSpec, Scenario

_NAMED = 6  # robots of one kind
_KINDS = 20
_TYPICAL_DRIFT = 0.01  # only for an example


def explain(scenario: Scenario) -> Iterator[str]:
    """Paragraphs: the margins of each kind of robot, and then any warnings."""
    kinds: defaultdict[object, list[RobotSpec]] = defaultdict(list)
    for robot in scenario.robots:
        kinds[robot.model, robot.limits, robot.driver.odom_rate, robot.pose_source].append(robot)
    for robots in list(kinds.values())[:_KINDS]:
        yield "\n".join([*_costs(robots, scenario), *_drift(robots, scenario)])
    if len(kinds) > _KINDS:
        yield f"...and {len(kinds) - _KINDS:,} more kinds of robot"
    if warnings := cautions(scenario):
        yield "\n".join(f"warning: {warning}" for warning in warnings)


def _costs(robots: list[RobotSpec], scenario: Scenario) -> Iterator[str]:
    def row(what: str, setting: str, metres: float) -> str:
        return f"    {what:<20}{setting:>11}{metres:9.3f} m"

    limits, found = robots[0].limits, margins(robots[0], scenario)
    more = f" and {len(robots) - _NAMED:,} more" if len(robots) > _NAMED else ""
    names = ", ".join(robot.name for robot in robots[:_NAMED])
    yield f"{robots[0].model}, radius {limits.radius:g} m: {names}{more}"
    yield f"  Ground that it claims ahead of its body, at {limits.max_speed:g} m/s"
    yield from (row(cost.cause, cost.setting, cost.metres) for cost in found.ahead)
    yield row("in all", "", sum(cost.metres for cost in found.ahead))
    yield "  Further room that others leave ahead of it, because its messages are old"
    yield row("on this link", f"{found.message_age:.3g} s old", found.growth * found.message_age)
    yield row("each added delay of", "0.1 s", found.growth * 0.2)
    yield row("each silence of", "1 s", found.growth)
    yield "  Narrowest gap between walls"
    yield row("that it will pass", "about", found.usual_gap)
    yield row("that the rule allows", "", found.least_gap)


def _drift(robots: list[RobotSpec], scenario: Scenario) -> Iterator[str]:
    limits = robots[0].limits
    route = max(route_length(robot, scenario) for robot in robots)
    if limits.pose_drift:
        error = limits.pose_drift * route
        yield f"  Odometry drift of {limits.pose_drift * 100:g} % adds to pose_error as it drives:"
        yield f"    {error:.3f} m after {route:.1f} m, when gaps must be {2 * error:.3f} m wider."
    elif limits.wheels and robots[0].pose_source == "odom":
        example = (
            f"{_TYPICAL_DRIFT * 100:g} % is {_TYPICAL_DRIFT * route:.3f} m after {route:.1f} m"
        )
        yield f"  Odometry drift is not covered: pose_drift is 0. On a real floor, {example}."
        yield "    Set pose_drift, or take poses from motion capture or AMCL (pose_source)."
