"""Replay bags of a real rover's `cmd_vel` and `odom` through what a robot makes of its pose.

It lists each stop and warning that the robot would have raised. A hole in a recording ends one
stretch and begins another. Exits with 1 if any came while the rover was being driven; one that
came later than two seconds after the last command is someone's hand, which the bag cannot confirm.
"""

import argparse
import heapq
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from dsa_ros.robot.localisation import Reading
from dsa_ros.robot.localiser import Localiser
from dsa_ros.safety.command import STOP, Command
from dsa_ros.scenario import parse_scenario
from dsa_ros.scenario.model import Scenario

HOLE = 1.0  # s
DRIVEN = 2.0  # s
Event = tuple[float, Command | Reading | None]  # None is a tick


def stretches(bag: Path) -> Iterator[list[Event]]:
    events: list[Event] = []
    with AnyReader([bag], default_typestore=get_typestore(Stores.ROS2_HUMBLE)) as reader:
        wanted = [c for c in reader.connections if c.topic.endswith(("/cmd_vel", "/odom"))]
        if not wanted:
            sys.exit(f"{bag} has no cmd_vel or odom; record both while the rover drives")
        for connection, nanoseconds, raw in reader.messages(wanted):
            time, message = nanoseconds / 1e9, reader.deserialize(raw, connection.msgtype)
            if events and time - events[-1][0] > HOLE:
                yield events
                events = []
            if connection.topic.endswith("/cmd_vel"):
                twist = getattr(message, "twist", message)
                events.append((time, Command(0j, twist.linear.x, twist.angular.z)))
            else:
                stamp, pose, twist = message.header.stamp, message.pose.pose, message.twist.twist
                position = complex(pose.position.x, pose.position.y)
                yaw = 2 * math.atan2(pose.orientation.z, pose.orientation.w)
                motion = (complex(twist.linear.x, twist.linear.y), twist.angular.z)
                events.append(
                    (time, Reading(stamp.sec + stamp.nanosec / 1e9, position, yaw, *motion))
                )
    yield events


def replay(scenario: Scenario, events: list[Event]) -> int:
    """Returns the number of alarms while it was driven. Each tick repeats the last command."""
    localiser, command = Localiser(scenario, scenario.robots[0]), STOP
    began, ended = events[0][0], events[-1][0]
    count = math.ceil((ended - began) / scenario.period)
    ticks: list[Event] = [(began + n * scenario.period, None) for n in range(count)]
    driven_at, alarm, false_alarms, poses = -math.inf, "", 0, 0
    for time, event in heapq.merge(events, ticks, key=lambda event: event[0]):
        if not isinstance(event, Reading):
            command = event or command
            localiser.commanded(command, time)
            driven_at = time if command.speed or command.turn else driven_at
            continue
        localiser.odometry(event, time)
        poses += 1
        before, alarm = alarm, localiser.gate.fault(time) or localiser.detail
        if alarm and alarm != before:
            driven = time - driven_at < DRIVEN
            false_alarms += driven
            print(f"    {time - began:5.1f} s, {'driven' if driven else 'not driven'}: {alarm}")
    travelled = localiser.memory().get("travelled", 0.0)
    print(f"  {ended - began:.0f} s, {poses} poses, {travelled:.1f} m: {false_alarms} while driven")
    return false_alarms


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bags", nargs="+", type=Path)
    parser.add_argument("--model", default="turtlebot3_burger", help="the profile")
    args = parser.parse_args()
    robots = [{"name": "rover", "start": [0, 0]}]
    scenario = parse_scenario({"model": args.model, "odom_origin": "start", "robots": robots})
    false_alarms = 0
    for bag in args.bags:
        print(bag.name)
        false_alarms += sum(replay(scenario, events) for events in stretches(bag) if events)
    return int(bool(false_alarms))


if __name__ == "__main__":
    sys.exit(main())
