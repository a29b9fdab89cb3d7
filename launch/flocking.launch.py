"""The paper's flock of 15 agents, each as real nodes."""

from launch import LaunchDescription

from dsa_ros.bringup.ros_launch import fleet_launch


def generate_launch_description() -> LaunchDescription:
    return fleet_launch(scenario="flocking")
