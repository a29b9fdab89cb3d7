"""Hostile runs of policy `certified`: every seed draws its own fleet, controllers, link and faults.

python -m benchmarks.campaign --runs 10000
"""

import argparse
import cmath
import functools
import math
import random
import sys
from collections import Counter
from typing import Any, NamedTuple

from benchmarks.families import WAYPOINT_POINTS, Document, scatter
from dsa_ros.safety.guard import Guard
from dsa_ros.scenario import parse_scenario
from dsa_ros.scenario.model import Scenario
from dsa_ros.sim import simulate
from dsa_ros.sim.fleet import Fleet
from dsa_ros.sim.member import Member
from dsa_ros.sim.sweep import sweep

HOSTILE = ("ram", "random", "pincer", "full_speed", "nan", "late", "silent", "raising")
FAULTS = ("partition", "mute", "deaf", "crash", "freeze", "blind")
ROVERS = ("turtlebot3_burger", "turtlebot3_waffle_pi", "turtlebot4")
FLOCKING_POINTS = {"model": "point", "max_speed": 2.5, "max_accel": 5, "min_distance": 2}
# The keys of each kind of fleet, and the least distance between two starts.
FLEETS: dict[str, tuple[Document, float]] = {
    "way-point masses": ({**WAYPOINT_POINTS, "period": 0.05, "sensing_radius": 1}, 0.3),
    "flocking masses": ({**FLOCKING_POINTS, "period": 0.1, "sensing_radius": 4}, 3.0),
    "Burgers": ({"model": ROVERS[0], "period": 0.05, "sensing_radius": 1}, 0.42),
    "mixed rovers": ({"model": ROVERS[0], "period": 0.05, "sensing_radius": 2}, 0.62),
}
DURATION = 8.0  # s


class Result(NamedTuple):
    fleet: str
    robots: int
    violations: int
    escapes: int  # times that a robot was outside its own claim, or too near another's anchor
    closest: float  # the least distance of any pair, as a multiple of its limit


def draw(seed: int) -> tuple[str, Document]:
    dice = random.Random(f"campaign {seed}")
    fleet = dice.choice(list(FLEETS))
    keys, spacing = FLEETS[fleet]
    sizes = [dice.randint(2, 4), dice.randint(5, 10), dice.randint(11, 32)]
    (count,) = dice.choices(sizes, weights=[86, 12, 2])
    side = 1.3 * spacing * math.sqrt(count)
    robots = [
        _robot(dice, n, at, fleet) for n, at in enumerate(scatter(dice, count, side, spacing))
    ]
    document = {**keys, "duration": DURATION, "robots": robots, "link": _link(dice)}
    document["faults"] = [_fault(dice, count) for _ in range(dice.choice((0, 0, 1, 3)))]
    if dice.random() < 0.4:
        document |= {"pose_error": spacing / 30, "tracking_error": spacing / 60}
        document |= {"pose_drift": dice.choice((0, 0.02))}
    if dice.random() < 0.25:
        document["fence"] = [(side / 2 + spacing * 0.6) * (1 + 1j) * 1j**k for k in range(4)]
        document["obstacles"] = [{"center": [side / 2 + spacing, 0], "radius": spacing * 0.4}]
    return fleet, document


def _robot(dice: random.Random, number: int, at: complex, fleet: str) -> dict[str, Any]:
    return {
        "name": f"r{number}",
        "start": [at.real, at.imag, math.remainder(cmath.phase(-at) + dice.gauss(0, 1), math.tau)],
        "controller": dice.choice((*HOSTILE, "waypoint")),
        "baseline": dice.choice(("avoid", "avoid", *HOSTILE)),
        "look_ahead": dice.choice((0, 0, 0, 4)),  # without one, only the rule is in the way
        "waypoints": [at] if number and dice.random() < 0.3 else [-at, at],  # the first kind parks
        **({"model": dice.choice(ROVERS)} if fleet == "mixed rovers" else {}),
    }


def _link(dice: random.Random) -> dict[str, Any]:
    delay = dice.choice((0, 0, dice.uniform(0, 0.3), dice.uniform(0, 1), 1))
    return {
        "delay": delay,
        "jitter": dice.choice((0, dice.uniform(0, 0.3))),
        "loss": dice.choice((0, dice.uniform(0, 0.5), dice.uniform(0, 0.9), 0.9)),
        "burst": dice.choice((1, 1, 10)),
        "duplicates": dice.choice((0, 0.2)),
        "clock_offset": dice.choice((0, 3 * 86400)),
        "aligned": dice.random() < 0.2,
    }


def _fault(dice: random.Random, count: int) -> dict[str, Any]:
    start = dice.uniform(0.5, DURATION - 1)
    robots = [f"r{number}" for number in dice.sample(range(count), dice.randint(1, count // 2))]
    end = start + dice.choice((0.1, 1, 4)) * dice.uniform(0.6, 1)
    return {"kind": dice.choice(FAULTS), "robots": robots, "start": start, "end": end}


def measure(scenario: Scenario, seed: int, fleet_name: str = "") -> Result:
    """Run it, and watch the proof's invariant too, which breaks long before robots touch."""
    escapes, closest = 0, math.inf

    def watch(fleet: Fleet) -> None:
        nonlocal escapes, closest
        for index, member in enumerate(fleet.members):
            guard, here = member.module.guard, member.plant.position
            if isinstance(guard, Guard) and guard.claim is not None:
                escapes += guard.claim.distance(here) > 1e-9
            for other in fleet.members[:index]:
                limit = member.robot.limits.radius + other.robot.limits.radius
                apart = abs(other.plant.position - here) / limit
                closest = min(closest, apart)
                if apart < 1.5:
                    escapes += _intrudes(member, other, limit) + _intrudes(other, member, limit)

    summary = simulate(scenario, seed, watch=watch)
    return Result(fleet_name, summary.robots, summary.violations, escapes, closest)


def _intrudes(member: Member, other: Member, limit: float) -> bool:
    guard, there = member.module.guard, other.plant.position
    anchor = guard.anchor if isinstance(guard, Guard) else None
    return anchor is not None and anchor.distance(there) < limit


def run(policy: str, seed: int) -> Result:
    fleet, document = draw(seed)
    return measure(parse_scenario(document, policy=policy), seed, fleet)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--policy", default="certified", help="`off` shows that the runs bite")
    args = parser.parse_args()
    seeds = range(args.seed, args.seed + args.runs)
    results = []
    for result, seed in zip(sweep(functools.partial(run, args.policy), seeds), seeds, strict=True):
        results.append(result)
        if args.policy == "certified" and (result.violations or result.escapes):
            print(f"{result}\n  replay: python -m benchmarks.campaign --seed {seed} --runs 1")
            sys.stdout.flush()
    print("| Fleet | Runs | With a violation | Invariant broken | Closest | Under 1.25 |")
    print("|---|---|---|---|---|---|")
    for fleet, runs in sorted(Counter(result.fleet for result in results).items()):
        own = [result for result in results if result.fleet == fleet]
        unsafe, escaped = sum(r.violations > 0 for r in own), sum(r.escapes > 0 for r in own)
        closest, near = min(r.closest for r in own), sum(r.closest < 1.25 for r in own)
        print(f"| {fleet} | {runs} | {unsafe} | {escaped} | {closest:.4f} | {near} |")
    sizes = [result.robots for result in results]
    print(f"{min(sizes)} to {max(sizes)} robots; over 10 in {sum(n > 10 for n in sizes)} runs")
    return int(any(result.violations or result.escapes for result in results))


if __name__ == "__main__":
    sys.exit(main())
