"""Simulate a scenario without ROS, deterministic for each seed."""

import argparse
import csv
import dataclasses
import functools
import shlex
import statistics
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dsa_ros.errors import InputError

if TYPE_CHECKING:
    from dsa_ros.record import Summary

OVERRIDES = ("policy", "controller", "duration", "delay", "loss")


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
    from dsa_ros.controllers.loading import controller_class
    from dsa_ros.scenario import is_microgrid, load_scenario

    if args.runs is not None and args.runs < 1:
        raise InputError(f"--runs must be at least 1, not {args.runs}")
    if is_microgrid(args.scenario):
        from dsa_ros.microgrid.command import simulate

        return simulate(args)
    overrides = {key: value for key in OVERRIDES if (value := getattr(args, key)) is not None}
    for robot in load_scenario(args.scenario, seed=args.seed, **overrides).robots:
        controller_class(robot.controller)
    return _once(args, overrides) if (args.runs or 1) == 1 else _sweep(args, overrides)


def _once(args: argparse.Namespace, overrides: dict[str, Any]) -> int:
    from tqdm import tqdm

    from dsa_ros.record import describe, new_run_folder
    from dsa_ros.scenario import load_scenario
    from dsa_ros.sim import simulate

    scenario = load_scenario(args.scenario, seed=args.seed, **overrides)
    folder = new_run_folder(args.out, scenario.name) if args.out else None
    periods = round(scenario.duration / scenario.period)
    with tqdm(total=periods, unit="period", leave=False, delay=1, disable=None) as bar:
        summary = simulate(scenario, args.seed, folder, lambda _: bar.update())
    print(describe(summary, scenario))
    if folder:
        from dsa_ros.report import write_picture

        print(f"Wrote {write_picture(folder)} and the run's data beside it")
    if summary.exit_status:
        print(f"Replay it with: {_replay(args.scenario, args.seed, overrides)}")
    return summary.exit_status


def _sweep(args: argparse.Namespace, overrides: dict[str, Any]) -> int:
    from tqdm import tqdm

    from dsa_ros.record import new_run_folder
    from dsa_ros.sim.sweep import sweep

    folder = new_run_folder(args.out, "sweep") if args.out else None
    seeds = range(args.seed, args.seed + args.runs)
    results: dict[int, Summary] = {}
    try:
        runs = sweep(functools.partial(_run_seed, args.scenario, overrides), seeds)
        for summary, seed in zip(runs, seeds, strict=True):
            results[seed] = summary
            if summary.exit_status:
                tqdm.write(f"{summary.verdict}. Replay: {_replay(args.scenario, seed, overrides)}")
    finally:
        if results:
            print(_describe_sweep(list(results.values())))
            if folder:
                _write_table(folder / "runs.csv", results)
    return max(summary.exit_status for summary in results.values())


def _run_seed(source: str, overrides: dict[str, Any], seed: int) -> "Summary":
    from dsa_ros.scenario import load_scenario
    from dsa_ros.sim import simulate

    return simulate(load_scenario(source, seed=seed, **overrides), seed)


def _replay(source: str, seed: int, overrides: dict[str, Any]) -> str:
    flags = [word for key, value in overrides.items() for word in (f"--{key}", str(value))]
    return shlex.join(["dsa", "sim", source, *flags, "--seed", str(seed)])


def _describe_sweep(summaries: list["Summary"]) -> str:
    unsafe = sum(summary.violations > 0 for summary in summaries)
    makespans = [summary.makespan for summary in summaries if summary.makespan is not None]
    distances = [summary.min_distance for summary in summaries if summary.min_distance is not None]
    share = statistics.mean(summary.baseline_share for summary in summaries)
    lines = [f"{len(summaries)} runs: {unsafe} with a violation, {len(makespans)} complete"]
    if distances:
        lines.append(f"  Least distance   {min(distances):.4f} m")
    if makespans:
        lines.append(f"  Median makespan  {statistics.median(makespans):.1f} s")
    return "\n".join([*lines, f"  Baseline share   {100 * share:.1f} %"])


def _write_table(path: Path, results: dict[int, "Summary"]) -> None:
    rows = [{"seed": seed, **dataclasses.asdict(summary)} for seed, summary in results.items()]
    with path.open("w", newline="") as file:
        table = csv.DictWriter(file, list(rows[0]))
        table.writeheader()
        table.writerows(rows)
