"""What the proof assumes about a robot. Each field is a scenario key of the same name."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Wheels:
    """A differential drive."""

    wheel_separation: float  # m
    max_wheel_speed: float  # m/s at the rim
    max_turn_rate: float  # rad/s
    resolution: float = 0.0  # the driver truncates m/s and rad/s to multiples of this; 0 for none
    reverses: bool = True


@dataclass(frozen=True, slots=True)
class Limits:
    """One robot's size, dynamics, errors and deadlines."""

    radius: float  # m; two robots' centres stay the sum of their radii apart
    max_speed: float  # m/s
    max_accel: float  # m/s², also the braking that the robot is sure to achieve (per wheel)
    command_timeout: float  # s from a tick until the mux drops that tick's command
    watchdog_delay: float  # s more until the watchdog has stopped the robot, if the mux did not
    pose_timeout: float  # s; an older pose stops the robot
    lag: float = 0.0  # s from a command until the motors follow it
    pose_delay: float = 0.0  # s that even the promptest pose takes to arrive
    pose_error: float = 0.0  # m between the measured position and the true one
    pose_drift: float = 0.0  # m of further pose error per m travelled
    tracking_error: float = 0.0  # m that the true path may stray from the modelled one
    wheels: Wheels | None = None  # None for a point mass
    heading_error: float = 0.0  # rad between the measured heading and the true one
    heading_drift: float = 0.0  # rad of further heading error per m travelled on odometry alone

    @property
    def pose_noise(self) -> float:
        """m by which two poses of a standing robot may differ without hindering it."""
        return min(2 * self.pose_error, 0.01)

    @property
    def hold(self) -> float:
        """The longest time from a tick until the motors brake, if no later tick says otherwise."""
        return self.command_timeout + self.watchdog_delay + self.lag

    @property
    def stopping_time(self) -> float:
        """The longest time from a tick until the robot is at rest, if no later tick comes."""
        fastest = max(self.max_speed, self.wheels.max_wheel_speed if self.wheels else 0.0)
        return self.hold + fastest / self.max_accel
