"""Watch a running fleet in RViz: `rviz.launch.py scenario:=fleet.yaml`."""

from launch import LaunchDescription

from dsa_ros.bringup.ros_launch import viewer_launch


def generate_launch_description() -> LaunchDescription:
    return viewer_launch()
