"""Robots on real DDS, each in a network namespace of its own, with clocks that are days apart.

python -m benchmarks.network faults [--all]   loss, a partition, and processes killed or frozen
python -m benchmarks.network head-on          a mixed fleet, driven at each other by cmd_vel_in
python -m benchmarks.network traffic --robots 4   bytes between robots
"""

import argparse
import contextlib
import signal
import sys
import time
from pathlib import Path

from benchmarks.live import Live, live, ring
from benchmarks.namespaces import FAKETIME, Network, isolate
from dsa_ros.nodes import topics
from dsa_ros.record import describe

BURGERS = {"model": "turtlebot3_burger", "duration": 600}
PROCESSES = ("decision_module", "watchdog", "advanced_controller")
LOSS, PARTITION, FREEZE = 0.3, 5.0, 1.5
STATE_PORTS = "udp dport '{ 7411, 7413, 7415, 7417, 7419 }'"  # of user data; the even ones discover


def faults(args: argparse.Namespace, stack: contextlib.ExitStack) -> bool:
    robots = ring(3, 0.6, legs=8 if args.all else 3)
    names = [robot["name"] for robot in robots]
    network = Network(names, stack)
    run = stack.enter_context(
        live({**BURGERS, "robots": robots}, network.place, args.out, policy=args.policy)
    )
    run.begin()
    network.lose(LOSS)
    with network.partition(names[0]):  # as they all close on the middle
        run.spin(PARTITION)
    recovered = [recover(run, "partition")]
    blows = [(p, number) for number in (signal.SIGSTOP, signal.SIGKILL) for p in PROCESSES]
    for turn, (process, number) in enumerate(blows):
        for name in names if args.all else [names[turn % len(names)]]:
            child = run.supervisor.children[f"{name}.{process}"]
            child.send_signal(number)
            run.spin(FREEZE)
            child.send_signal(signal.SIGCONT)
            recovered.append(recover(run, f"{number.name} to {name}.{process}"))
    run.spin(600)
    summary = run.summary()
    print(describe(summary, run.plan.scenario))
    print(f"  {network.counters('loss')[0]['packets']:,} packets were dropped")
    return all(recovered) and summary.exit_status == 0


def recover(run: Live, fault: str) -> bool:
    began = time.monotonic()
    run.statuses.clear()
    recovered = run.spin(60, run.driving)
    took = f"{time.monotonic() - began:.1f} s later" if recovered else "never"
    print(f"{fault}: all driving {took}", flush=True)
    run.spin(0.5)
    return recovered


def head_on(args: argparse.Namespace, stack: contextlib.ExitStack) -> bool:
    models = ("turtlebot3_burger", "turtlebot3_waffle_pi", "turtlebot4")
    robots = [robot | {"model": m} for robot, m in zip(ring(3, 0.9, 0), models, strict=True)]
    scenario = {"controller": "external", "duration": 60, "link": {"clock_offset": 3e5}}
    network = Network([robot["name"] for robot in robots], stack)
    run = stack.enter_context(
        live(scenario | {"robots": robots}, network.place, args.out, policy=args.policy)
    )
    fleet = run.plan.scenario.robots
    for robot in fleet:
        topic = topics.cmd_vel_in(robot).of(robot.name)
        command = topic.type()
        getattr(command, "twist", command).linear.x = 0.2
        publisher = topic.publisher(run.node)
        run.loop.every(0.1, lambda publisher=publisher, command=command: publisher.publish(command))

    def past_the_middle() -> bool:
        now = [run.statuses[robot.name] for robot in fleet]
        return all(
            (complex(s.x, s.y) / r.start).real < -0.5 for s, r in zip(now, fleet, strict=True)
        )

    run.begin()
    passed = run.spin(60, past_the_middle)
    days = [
        round((status.header.stamp.sec - time.time()) / 86400) for status in run.statuses.values()
    ]
    summary = run.summary()
    print(f"Wall clocks {sorted(days)} days off{'' if FAKETIME else ' (no libfaketime)'}")
    print(f"{'Passed' if passed else 'Did not pass'}, with {summary.violations} violations")
    print(f"Least distance {summary.min_distance:.3f} m")
    return passed and not summary.violations


def traffic(args: argparse.Namespace, stack: contextlib.ExitStack) -> bool:
    robots, seconds = ring(args.robots, 0.2 * args.robots + 1, legs=4), 15
    network = Network([robot["name"] for robot in robots], stack)
    scenario = {**BURGERS, "period": args.period, "robots": robots}
    run = stack.enter_context(live(scenario, network.place, args.out))
    run.begin()
    run.spin(10)  # for discovery to die down
    ways = ("iifname port1 ip daddr != 224.0.0.0/4", "oifname port1")
    network.count(*(f"{way} {ports}" for way in ways for ports in (STATE_PORTS, "")))
    run.spin(seconds)
    counters = iter(network.counters())
    print(f"{args.robots} robots at {1 / args.period:g} Hz; one robot, with IP and UDP headers:")
    for way in ("sends", "receives"):
        data, everything = next(counters), next(counters)
        print(
            f"  {way} {everything['bytes'] / seconds / 1000:.1f} kB/s"
            f" in {everything['packets'] / seconds:.0f} packets/s, of which"
            f" {data['bytes'] / seconds / 1000:.1f} kB/s in {data['packets'] / seconds:.0f} are topics"
        )
    return not run.summary().violations


def main() -> int:
    trials = {"faults": faults, "head-on": head_on, "traffic": traffic}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trial", choices=trials)
    parser.add_argument("--all", action="store_true", help="hit every process of every robot")
    parser.add_argument("--policy", default="certified")
    parser.add_argument("--robots", type=int, default=4)
    parser.add_argument("--period", type=float, default=0.05)
    parser.add_argument("--out", type=Path, help="keep the run in this folder")
    args = parser.parse_args()
    isolate()
    with contextlib.ExitStack() as stack:
        return 0 if trials[args.trial](args, stack) else 1


if __name__ == "__main__":
    sys.exit(main())
