"""One real robot of a fleet: `robot.launch.py scenario:=fleet.yaml robot:=tb1`."""

from launch import LaunchDescription

from dsa_ros.bringup.ros_launch import fleet_launch


def generate_launch_description() -> LaunchDescription:
    return fleet_launch(backend="external", robot=None)
