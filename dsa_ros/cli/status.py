"""Show a running fleet: each robot's mode, its cause and its margin."""

import argparse
import sys


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--once", action="store_true", help="print one table, as in a pipe")
    parser.add_argument("--wait", type=float, default=8.0, metavar="S", help="for the robots")


def run(args: argparse.Namespace) -> int:
    from dsa_ros.bringup.graph import require_graph

    require_graph(args.wait)
    from dsa_ros.nodes.tools import table

    return table.show_once(args.wait) if args.once or not sys.stdout.isatty() else table.show_live()
