"""Write world.sdf and bridge.yaml for Gazebo."""

import argparse
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", help="a YAML file or a shipped name")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="a new or empty folder (default: under ./runs)"
    )
    parser.add_argument(
        "--gazebo",
        choices=("harmonic", "fortress"),
        help="whose plugin names to use (default: the installed one, or else ROS_DISTRO's)",
    )


def run(args: argparse.Namespace) -> int:
    from dsa_ros.gazebo.releases import RELEASES, installed_release, paired_release
    from dsa_ros.gazebo.world import BRIDGE, WORLD, write_world
    from dsa_ros.record.folder import new_run_folder
    from dsa_ros.scenario import load_scenario

    scenario = load_scenario(args.scenario)
    release = RELEASES.get(args.gazebo) or installed_release() or paired_release()
    folder = new_run_folder(args.out, scenario.name)
    write_world(scenario, release, folder)
    print(f"Wrote {folder / WORLD} and {folder / BRIDGE} for Gazebo {release.name.title()}.")
    if any(robot.limits.wheels is None for robot in scenario.robots):
        print("Point masses are only markers in it: Gazebo drives rovers.")
    return 0
