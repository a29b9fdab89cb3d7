"""The topics that cross between Gazebo and ROS, as a configuration for ros_gz_bridge."""

import posixpath

from dsa_ros.gazebo.releases import Release
from dsa_ros.scenario.model import RobotSpec, Scenario

WORLD_NAME = "dsa"

# In each rover's namespace: nav_msgs/Odometry with its true pose in the shared frame, once a
# period. Do not use the twist: it lags, and starts with a jump from the origin to the start.
TRUE_POSE_TOPIC = "true_pose"

_COMMAND_TYPES = {"twist": "Twist", "twist_stamped": "TwistStamped"}


def gazebo_topic(robot: RobotSpec, topic: str) -> str:
    return f"/{robot.name}/{topic}"


def bridge_entries(scenario: Scenario, release: Release) -> list[dict[str, str]]:
    def entry(ros: str, ros_type: str, gz: str, gz_type: str, direction: str) -> dict[str, str]:
        return {
            "ros_topic_name": ros,
            "ros_type_name": ros_type,
            "gz_topic_name": gz,
            "gz_type_name": f"{release.message_package}.{gz_type}",
            "direction": direction,  # the default, both ways, would echo every message
        }

    clock = f"/world/{WORLD_NAME}/clock"  # Gazebo drops plain /clock if it sees another
    entries = [entry("/clock", "rosgraph_msgs/msg/Clock", clock, "Clock", "GZ_TO_ROS")]
    for robot in scenario.robots:
        if robot.limits.wheels is None:
            continue
        driver = robot.driver
        command = f"geometry_msgs/msg/{_COMMAND_TYPES[driver.cmd_vel_type]}"
        for ros, ros_type, gz, gz_type, direction in (
            (driver.cmd_vel_topic, command, "cmd_vel", "Twist", "ROS_TO_GZ"),
            (driver.odom_topic, "nav_msgs/msg/Odometry", "odom", "Odometry", "GZ_TO_ROS"),
            (TRUE_POSE_TOPIC, "nav_msgs/msg/Odometry", TRUE_POSE_TOPIC, "Odometry", "GZ_TO_ROS"),
        ):
            resolved = posixpath.join("/", robot.name, ros)
            entries.append(entry(resolved, ros_type, gazebo_topic(robot, gz), gz_type, direction))
    return entries
