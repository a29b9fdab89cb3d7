"""A simulated base behind the topics of its real driver, with that driver's habits."""

import cmath
import math
import random
import time
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from std_srvs.srv import Empty

from dsa_ros.nodes import topics
from dsa_ros.nodes.inbox import Inbox
from dsa_ros.nodes.loop import Loop
from dsa_ros.nodes.planar import seconds, set_pose, set_stamp, set_vector
from dsa_ros.plants import make_plant
from dsa_ros.safety.command import STOP, Command
from dsa_ros.scenario.model import RobotSpec

MOCAP_RATE = 100.0  # Hz
MOCAP_NOISE = 0.0002  # m, and ten times as many rad
AMCL_DISTANCE, AMCL_ANGLE = 0.25, 0.2  # of motion between two fixes
ODOMETRY_SLIP = 0.8  # of `pose_drift`


class Base:
    """Times are seconds since the run began."""

    def __init__(self, loop: Loop, node: Node, robot: RobotSpec, clock_offset: float) -> None:
        self.robot, self.plant = robot, make_plant(robot)
        self._dice = random.Random(robot.name)
        driver = robot.driver
        # A driver that reads stamps has to share the robot's clock. Any other may be far off.
        self._clock_offset = 0.0 if driver.reads_stamp else clock_offset * self._dice.uniform(-1, 1)
        self._last_sent = 0.0
        self._last_yaw = 0.0
        self._last_fix: tuple[complex, float] | None = None

        qos = topics.reliable if driver.odom_reliable else topics.lossy
        commands = topics.cmd_vel(robot) if robot.limits.wheels else topics.CMD_ACCEL
        self._commands = Inbox(node, commands.of(robot.name).using(qos(100)))
        self._odom = topics.odom(robot).of(robot.name).using(qos(10)).publisher(node)
        self._odometry = Odometry(child_frame_id=f"{robot.name}/base_footprint")
        self._odometry.header.frame_id = f"{robot.name}/odom"
        self._poses = self._odom
        if robot.pose_source == "mocap":
            self._poses = topics.mocap(robot).of(robot.name).publisher(node)
        elif robot.pose_source == "amcl":
            amcl = loop.node("amcl", robot.name)
            self._poses = topics.amcl(robot).publisher(amcl)
            amcl.create_service(Empty, topics.AMCL_UPDATE, self._on_update_request)

    @property
    def connected(self) -> bool:
        """To the mux and the watchdog, and to the decision module."""
        return self._commands.publishers >= 2 and self._poses.get_subscription_count() > 0

    def take_commands(self, now: float) -> None:
        """Each counts from when it was sent, so that a stall of the simulator is no lag."""
        driver = self.robot.driver
        for message, age in self._commands.take():
            if now - age < 0:
                continue
            self._last_sent = sent = max(now - age, self._last_sent)
            timeout = math.inf if driver.driver_timeout is None else driver.driver_timeout
            stamp = seconds(message.header.stamp) if hasattr(message, "header") else 0.0
            if driver.reads_stamp and stamp:
                timeout -= time.time() - age - stamp
            if timeout > 0:
                self.plant.send(self._command(message), sent)
                if timeout < math.inf:
                    self.plant.send(STOP, sent + timeout)

    def publish_odometry(self, age: float) -> None:
        """The plant's state, which is `age` seconds old."""
        robot, plant, message = self.robot, self.plant, self._odometry
        travelled = (plant.position - robot.start) * (1 + ODOMETRY_SLIP * robot.limits.pose_drift)
        yaw = math.remainder(plant.yaw - robot.yaw, math.tau)
        turned, self._last_yaw = yaw - self._last_yaw, yaw
        # The TurtleBot3, known here by its truncation, does not unwrap the yaw that it differences.
        wheels = robot.limits.wheels
        glitch = abs(turned) > math.pi and wheels is not None and wheels.resolution > 0
        self._stamp(message, age)
        set_pose(message.pose.pose, travelled * cmath.rect(1.0, -robot.yaw), yaw)
        set_vector(message.twist.twist.linear, plant.velocity * cmath.rect(1.0, -plant.yaw))
        message.twist.twist.angular.z = turned * robot.driver.odom_rate if glitch else plant.turn
        self._odom.publish(message)
        if robot.pose_source == "amcl":
            self._publish_fix(message.header.stamp)

    def publish_mocap(self, age: float) -> None:
        message = PoseStamped()
        dx, dy, dyaw = (self._dice.gauss(0, MOCAP_NOISE) for _ in range(3))
        message.header.frame_id = "world"
        self._stamp(message, age)
        set_pose(message.pose, self.plant.position + complex(dx, dy), self.plant.yaw + 10 * dyaw)
        self._poses.publish(message)

    def _command(self, message: Any) -> Command:
        if self.robot.limits.wheels:
            twist = getattr(message, "twist", message)
            return Command(0j, twist.linear.x, twist.angular.z)
        command = Command(complex(message.accel.linear.x, message.accel.linear.y))
        return command if command.finite() and message.header.frame_id != topics.BRAKE else STOP

    def _stamp(self, message: Any, age: float) -> None:
        set_stamp(message.header.stamp, time.time() - age + self._clock_offset)

    def _publish_fix(self, stamp: Any) -> None:
        position, yaw, last = self.plant.position, self.plant.yaw, self._last_fix
        if not last or abs(position - last[0]) > AMCL_DISTANCE or abs(yaw - last[1]) > AMCL_ANGLE:
            self._last_fix = (position, yaw)
            message = PoseWithCovarianceStamped()
            message.header.stamp, message.header.frame_id = stamp, topics.SHARED_FRAME
            set_pose(message.pose.pose, position, yaw)
            self._poses.publish(message)

    def _on_update_request(self, _: Empty.Request, response: Empty.Response) -> Empty.Response:
        self._last_fix = None
        return response
