"""The subscriptions from which a robot learns its pose."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.node import Node
from std_srvs.srv import Empty

from dsa_ros.nodes import topics
from dsa_ros.nodes.loop import Loop
from dsa_ros.nodes.planar import NoPoseError, read_pose, seconds
from dsa_ros.robot.localisation import Reading
from dsa_ros.robot.localiser import Localiser
from dsa_ros.safety.pose import Pose
from dsa_ros.scenario.model import RobotSpec


class PoseInput:
    """`store` is the file for what has to outlive a restart."""

    def __init__(
        self,
        loop: Loop,
        node: Node,
        robot: RobotSpec,
        store: Path,
        localiser: Callable[[], Localiser],
        on_pose: Callable[[Pose], None],
    ) -> None:
        self._loop, self._localiser, self._on_pose = loop, localiser, on_pose
        if robot.pose_source == "mocap":
            loop.subscribe(node, topics.mocap(robot), lambda m: self._on_fix(m, m.pose))
        else:
            loop.subscribe(node, topics.odom(robot), self._on_odometry)
        if robot.pose_source == "amcl":
            loop.subscribe(node, topics.amcl(robot), lambda m: self._on_fix(m, m.pose.pose))
            self._amcl_update = node.create_client(Empty, topics.AMCL_UPDATE)
            loop.every(1.0, self._ask_amcl)

    def _on_odometry(self, message: Odometry) -> None:
        twist = message.twist.twist
        motion = (complex(twist.linear.x, twist.linear.y), twist.angular.z)
        self._take(self._localiser().odometry, message, message.pose.pose, *motion)

    def _on_fix(self, message: Any, pose: Any) -> None:
        self._take(self._localiser().fix, message, pose)

    def _take(self, into: Any, message: Any, pose: Any, *motion: Any) -> None:
        try:
            reading = Reading(seconds(message.header.stamp), *read_pose(pose), *motion)
        except NoPoseError as error:
            self._localiser().gate.reject(str(error))
            return
        if (found := into(reading, self._loop.now())) is not None:
            self._on_pose(found)

    def _ask_amcl(self) -> None:
        """AMCL is silent while the robot stands, unless it is asked."""
        if self._localiser().wants_fix and self._amcl_update.service_is_ready():
            self._amcl_update.call_async(Empty.Request())
