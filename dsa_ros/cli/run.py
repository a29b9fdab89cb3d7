"""Run a scenario as real ROS 2 nodes, in real time."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", help="a YAML file, or the name of a shipped scenario")
    parser.add_argument(
        "--backend",
        choices=("sim", "gazebo", "external"),
        default="sim",
        help="what moves the robots; external is your own drivers (default: sim)",
    )
    parser.add_argument("--robot", metavar="NAME", help="with external: start only this robot")
    parser.add_argument("--policy", choices=("certified", "paper", "off"))
    parser.add_argument("--duration", type=float, metavar="S", help="end the run after S seconds")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="for random starts")
    parser.add_argument("--out", type=Path, metavar="DIR", help="a new or empty folder for the run")
    parser.add_argument("--split", action="store_true", help="give each node its own process")
    parser.add_argument("--gui", action="store_true", help="with gazebo: open its window")
    parser.add_argument("--use-sim-time", action="store_true", help="with external: run on /clock")


def run(args: argparse.Namespace) -> int:
    from dsa_ros.bringup.options import Options
    from dsa_ros.bringup.outcome import conclude
    from dsa_ros.bringup.plan import make_plan
    from dsa_ros.bringup.supervisor import Supervisor

    options = Options(**{field.name: getattr(args, field.name) for field in fields(Options)})
    with make_plan(options) as plan:
        print(plan.banner, file=sys.stderr)
        sound = Supervisor(plan).run()
        text, status = conclude(plan)
    print(text)
    return status if sound else 1
