"""The subscriptions from which a robot learns its pose."""

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from std_srvs.srv import Empty

from dsa_ros.nodes import topics
from dsa_ros.nodes.loop import Loop
from dsa_ros.nodes.planar import NoPoseError, read_pose, seconds
from dsa_ros.robot.localisation import Amcl, Frame, Mocap, Reading, StampClock
from dsa_ros.safety.pose import Pose
from dsa_ros.scenario.model import RobotSpec


class PoseInput:
    def __init__(
        self,
        loop: Loop,
        node: Node,
        robot: RobotSpec,
        offer: Callable[[Pose], None],
        reject: Callable[[str], None],
    ) -> None:
        self._loop, self._robot = loop, robot
        self._offer, self._reject = offer, reject
        self._restart()
        loop.on_clock_reset.append(self._restart)
        if robot.pose_source == "mocap":
            loop.subscribe(node, topics.mocap(robot), self._on_mocap)
        else:
            loop.subscribe(node, topics.odom(robot), self._on_odometry)
        if robot.pose_source == "amcl":
            loop.subscribe(node, topics.amcl(robot), self._on_amcl)
            self._amcl_update = node.create_client(Empty, topics.AMCL_UPDATE)
            loop.every(1.0, self._ask_amcl)

    def _restart(self) -> None:
        robot = self._robot
        sources = {"odom": Frame(robot.start, robot.yaw), "mocap": Mocap(), "amcl": Amcl()}
        self._source: Any = sources[robot.pose_source]
        self._clock = StampClock(self._loop.sim_time)

    def _on_odometry(self, message: Odometry) -> None:
        twist = message.twist.twist
        velocity = complex(twist.linear.x, twist.linear.y)
        self._take(seconds(message.header.stamp), message.pose.pose, velocity, twist.angular.z)

    def _on_mocap(self, message: PoseStamped) -> None:
        self._take(seconds(message.header.stamp), message.pose)

    def _take(self, stamp: float, pose: Any, velocity: complex = 0j, turn: float = 0.0) -> None:
        try:
            reading = Reading(stamp, *read_pose(pose), velocity, turn)
        except NoPoseError as error:
            self._reject(str(error))
            return
        time = self._clock.date(stamp, self._loop.now())
        if time is not None and (found := self._source.pose(reading, time)) is not None:
            self._offer(found)

    def _on_amcl(self, message: PoseWithCovarianceStamped) -> None:
        try:
            self._source.fix(Reading(seconds(message.header.stamp), *read_pose(message.pose.pose)))
        except NoPoseError as error:
            self._source.frame = None
            self._reject(f"{error} from AMCL")

    def _ask_amcl(self) -> None:
        """AMCL is silent while the robot stands, unless it is asked."""
        if self._source.frame is None and self._amcl_update.service_is_ready():
            self._amcl_update.call_async(Empty.Request())
