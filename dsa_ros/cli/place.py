"""Tell a standing robot where it is.

This ends any doubt about its pose, and shrinks its margins to `pose_error` and `heading_error`.
The robot takes your word, so be that exact. It may drive off at once.
"""

import argparse
import math

from dsa_ros.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("robot")
    parser.add_argument("x", type=float, help="m, of the middle of its axle, in the shared frame")
    parser.add_argument("y", type=float, help="m")
    parser.add_argument("yaw", type=float, help="rad, anticlockwise from the x axis")
    parser.add_argument("--wait", type=float, default=8.0, metavar="S", help="for confirmation")


def run(args: argparse.Namespace) -> int:
    from dsa_ros.bringup.graph import require_graph

    if not all(map(math.isfinite, (args.x, args.y, args.yaw))):
        raise InputError("x, y and yaw must be finite")
    if abs(args.yaw) > math.tau + 0.01:
        raise InputError(f"yaw is in radians; for {args.yaw:g}° write {math.radians(args.yaw):.4f}")
    require_graph(args.wait)
    from dsa_ros.nodes.tools.place import place

    return place(args.robot.strip("/"), args.x, args.y, args.yaw, args.wait)
