"""The robot's outputs, `cmd_vel` and `cmd_accel`, for the mux and the watchdog."""

import cmath
import time

from geometry_msgs.msg import AccelStamped, TwistStamped
from rclpy.node import Node

from dsa_ros.nodes import topics
from dsa_ros.nodes.loop import Loop
from dsa_ros.safety.command import STOP, Command
from dsa_ros.safety.geometry import clip
from dsa_ros.scenario.model import RobotSpec

LAST_STOPS = 5  # sent on the way out, as a best-effort driver may miss some
LAST_INTERVAL = 0.03  # s


class Drive:
    def __init__(self, loop: Loop, node: Node, robot: RobotSpec, period: float) -> None:
        self.velocity = 0j  # the last known, in the shared frame
        self._loop, self._limits, self._period = loop, robot.limits, period
        self._cmd_vel = topics.cmd_vel(robot).publisher(node)
        self._cmd_accel = topics.CMD_ACCEL.publisher(node)
        self._twist, self._accel = TwistStamped(), AccelStamped()
        self._stamped = robot.driver.cmd_vel_type == "twist_stamped"
        self._into_body = cmath.rect(1.0, -robot.yaw)  # of a point mass, which never turns
        self._known = loop.now()

    def observe(self, velocity: complex) -> None:
        if cmath.isfinite(velocity):
            self.velocity, self._known = velocity, self._loop.now()

    def send(self, command: Command) -> None:
        linear, angular = self._twist.twist.linear, self._twist.twist.angular
        if command.stop:
            linear.x = linear.y = angular.z = 0.0
        elif self._limits.wheels:
            linear.x, angular.z = float(command.speed), float(command.turn)
        else:
            velocity = clip(self.velocity + command.accel * self._period, self._limits.max_speed)
            velocity *= self._into_body
            linear.x, linear.y = velocity.real, velocity.imag
        self._twist.header.stamp = self._accel.header.stamp = self._loop.stamp()
        self._cmd_vel.publish(self._twist if self._stamped else self._twist.twist)

        accel = self._braking() if command.stop else command.accel
        self._accel.header.frame_id = topics.BRAKE if command.stop else topics.SHARED_FRAME
        self._accel.accel.linear.x, self._accel.accel.linear.y = accel.real, accel.imag
        self._cmd_accel.publish(self._accel)

    def stop_for_good(self) -> None:
        for _ in range(LAST_STOPS):
            self.send(STOP)
            time.sleep(LAST_INTERVAL)

    def _braking(self) -> complex:
        """It fades as the robot should be coming to rest, so that it cannot drive it backwards."""
        brakes, elapsed = self._limits.max_accel, abs(self._loop.now() - self._known)
        self.observe(self.velocity - clip(self.velocity, brakes * elapsed))
        return -clip(self.velocity / (2 * self._period), brakes)
