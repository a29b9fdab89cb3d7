"""Simulate a scenario without ROS, deterministic for each seed."""

import argparse
from pathlib import Path

from dsa_ros.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", help="a YAML file, or the name of a shipped scenario")
    parser.add_argument("--policy", choices=("certified", "paper", "off"))
    parser.add_argument("--controller", help="for every robot: a name, or package.module:Class")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the (first) seed")
    parser.add_argument("--runs", type=int, metavar="N", help="sweep N seeds over the cores")
    parser.add_argument("--delay", type=float, metavar="S", help="one-way delay of the link")
    parser.add_argument("--loss", type=float, metavar="P", help="share of messages lost, 0 to 1")
    parser.add_argument("--duration", type=float, metavar="S", help="end the run after S seconds")
    parser.add_argument("--out", type=Path, metavar="DIR", help="a new or empty folder for the run")


def run(args: argparse.Namespace) -> int:
    from dsa_ros.scenario import is_microgrid

    if args.runs is not None and args.runs < 1:
        raise InputError(f"--runs must be at least 1, not {args.runs}")
    if is_microgrid(args.scenario):
        from dsa_ros.microgrid.command import simulate

        return simulate(args)
    from dsa_ros.sim.command import simulate_fleet

    return simulate_fleet(args)
