"""Gazebo as the plant: a scenario's world, the bridge to ROS, and the programs that run them."""

from dsa_ros.gazebo.bridge import TRUE_POSE_TOPIC
from dsa_ros.gazebo.programs import Programs, prepare_gazebo, require_gazebo

__all__ = ["TRUE_POSE_TOPIC", "Programs", "prepare_gazebo", "require_gazebo"]
