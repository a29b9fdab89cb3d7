"""What a robot's delays and errors cost in metres, worked out by the safety rule's own code."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

from dsa_ros.baseline.spacing import Spacing
from dsa_ros.safety import claims, promise
from dsa_ros.safety.command import STOP, Command
from dsa_ros.safety.headroom import Headroom
from dsa_ros.safety.pose import Pose
from dsa_ros.scenario.model import Link, RobotSpec, Scenario


@dataclass(frozen=True, slots=True)
class Cost:
    cause: str
    setting: str
    metres: float


@dataclass(frozen=True, slots=True)
class Margins:
    ahead: list[Cost]  # the claim's length beyond the body, at top speed in a straight line
    growth: float  # m/s at which its neighbours' picture of it grows between messages
    message_age: float  # s, as the echoes typically bound it on the scenario's link
    least_gap: float  # m between two walls; the rule never lets it into a narrower one
    usual_gap: float  # m from which the baseline steers it through


def margins(robot: RobotSpec, scenario: Scenario) -> Margins:
    limits, spacing = robot.limits, Spacing(robot, scenario.period)
    delays = {
        "lag": limits.lag,
        "command_timeout": limits.command_timeout,
        "watchdog_delay": limits.watchdog_delay,
        "pose_delay": limits.pose_delay,
        "time between poses": 1 / robot.driver.odom_rate,
    }
    pose, cruise = Pose(0.0, 0j, complex(limits.max_speed)), Command(speed=limits.max_speed)
    hulls = (
        claims.claim(limits, pose, 0.0, [cruise], t) for t in (0, *accumulate(delays.values()))
    )
    lengths = [hull.extent(0j) - hull.pad for hull in hulls]
    ahead = [
        Cost("braking", f"{limits.max_accel:g} m/s²", lengths[0]),
        *(
            Cost(cause, f"{seconds:.3g} s", longer - shorter)
            for (cause, seconds), (shorter, longer) in zip(
                delays.items(), pairwise(lengths), strict=True
            )
        ),
        Cost("pose_error", "all round", limits.pose_error),
        Cost("tracking_error", "all round", limits.tracking_error),
        Cost("noise between poses", "all round", limits.pose_noise),
    ]
    age = message_age(scenario.link, scenario.period)
    usual_gap = 2 * (spacing.wall + spacing.cushion)  # a second cushion is its room to steer
    return Margins(ahead, promise.growth(limits), age, 2 * spacing.least, usual_gap)


def room_at_rest(robot: RobotSpec) -> tuple[float, float]:
    """The radii, body included, of a standing robot's claim and of the least that it promises."""
    limits, pose, age = robot.limits, Pose(0.0, 0j, 0j), 1 / robot.driver.odom_rate
    claim = claims.claim(limits, pose, limits.pose_error, [STOP], limits.hold)
    claim, headroom = claim.widened(limits.pose_noise), Headroom(limits)
    promised = headroom.wish(claim, pose, limits.pose_delay + age, []).radius - headroom.spare
    return limits.radius + claim.pad, limits.radius + promised


def message_age(link: Link, period: float) -> float:
    """The delay counts twice: without a shared clock, an echo bounds only the round trip."""
    return 2 * link.delay + link.jitter / 2 + period / max(1 - link.loss, 1e-3)


def route_length(robot: RobotSpec, scenario: Scenario) -> float:
    """Straight through its way-points; or without any, the furthest that it can drive."""
    if not robot.waypoints:
        return robot.limits.max_speed * scenario.duration
    return sum(abs(end - start) for start, end in pairwise((robot.start, *robot.waypoints)))
