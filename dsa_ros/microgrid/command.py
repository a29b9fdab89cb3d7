"""What `dsa sim` and `dsa check` do with a microgrid."""

import argparse
import functools
import statistics
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dsa_ros.errors import InputError
from dsa_ros.microgrid.barrier import Ellipsoid
from dsa_ros.microgrid.certificate import certified_barriers
from dsa_ros.microgrid.load import load_microgrid
from dsa_ros.microgrid.model import Microgrid
from dsa_ros.microgrid.simulation import (
    MicrogridSummary,
    check_start,
    run_seed,
    summarize_seed,
    write_run,
)
from dsa_ros.record import new_run_folder
from dsa_ros.record.folder import PICTURE
from dsa_ros.sim.sweep import replay_command, sweep, write_table
from dsa_ros.simplex import qp

_OVERRIDES = ("policy", "controller", "duration")


def simulate(args: argparse.Namespace) -> int:
    if args.delay or args.loss:
        raise InputError("inverters exchange no messages, so --delay and --loss do not apply")
    if args.policy == "certified":
        raise InputError("policy certified is for robots; a microgrid takes paper or off")
    first = args.seed or 0
    if first < 0:
        raise InputError(f"--seed must be at least 0, not {first}")
    seeds = range(first, first + (args.runs or 1))
    overrides = {key: value for key in _OVERRIDES if (value := getattr(args, key)) is not None}
    microgrid = load_microgrid(args.scenario, **overrides)
    needs_barriers = microgrid.policy != "off" or any(seeds)  # random starts lie in their sets
    barriers = _ready(microgrid) if needs_barriers else []
    folder = new_run_folder(args.out, microgrid.path.stem) if args.out else None

    if len(seeds) == 1:
        summaries = [_once(microgrid, barriers, first, folder)]
    else:
        summaries = list(sweep(functools.partial(summarize_seed, microgrid, barriers), seeds))
        if folder:
            write_table(folder, dict(zip(seeds, summaries, strict=True)))
    print(_describe(microgrid, summaries))
    for seed, summary in zip(seeds, summaries, strict=True):
        if summary.exit_status:
            print(f"{summary.verdict}. Replay: {replay_command(args.scenario, seed, overrides)}")
    return max(summary.exit_status for summary in summaries)


def check(args: argparse.Namespace) -> int:
    microgrid = load_microgrid(args.scenario)
    print(describe_certificates(microgrid, _ready(microgrid)))
    return 0


def describe_certificates(microgrid: Microgrid, barriers: Sequence[Ellipsoid]) -> str:
    """The equilibrium, and how far from it each node is proved recoverable."""
    grid = microgrid.grid
    width = max(3, *map(len, grid.names))
    lines = [
        f"{microgrid.path.stem}: {len(barriers)} inverters, all certificates verified",
        f"  {'':{width}}  {'Equilibrium':26}  Extent of the recoverable set, from the equilibrium",
        f"  {'Bus':{width}}  {'P, p.u.':>8} {'Q, p.u.':>8} {'θ, rad':>8}"
        f"  {'θ, rad':16}  {'ω, rad/s':16}  v, p.u.",
    ]
    nodes = zip(grid.names, grid.power(grid.voltage), np.angle(grid.voltage), barriers, strict=True)
    for name, power, angle, barrier in nodes:
        box = barrier.bounds()
        ranges = [
            f"{low:+.3f} to {high:+.3f}" for low, high in zip(box.lower, box.upper, strict=True)
        ]
        equilibrium = f"{power.real:8.4f} {power.imag:8.4f} {angle:8.4f}"
        lines.append(f"  {name:{width}}  {equilibrium}  {'  '.join(ranges)}")
    return "\n".join([*lines, "The proofs are for the cubic Taylor model, in continuous time."])


def _ready(microgrid: Microgrid) -> list[Ellipsoid]:
    """The verified barriers, once nothing else stands in the way of a run."""
    barriers = certified_barriers(microgrid)
    check_start(microgrid, barriers)
    qp.load(microgrid.solver)
    return barriers


def _once(
    microgrid: Microgrid, barriers: list[Ellipsoid], seed: int, folder: Path | None
) -> MicrogridSummary:
    run = run_seed(microgrid, barriers, seed)
    if folder:
        from dsa_ros.microgrid.picture import draw_run

        write_run(folder, microgrid, run)
        draw_run(folder).savefig(folder / PICTURE, dpi=130)
        print(f"Wrote {folder / PICTURE} and the run's data beside it")
    return run.summary


def _describe(microgrid: Microgrid, summaries: list[MicrogridSummary]) -> str:
    unsafe = sum(summary.violations > 0 for summary in summaries)
    many = f"{len(summaries)} runs: {unsafe} with a violation"
    verdict = summaries[0].verdict if len(summaries) == 1 else many
    lowest = min(summary.min_voltage for summary in summaries)
    highest = max(summary.max_voltage for summary in summaries)
    low, high = microgrid.voltage_limits
    switches = sum(summary.switches for summary in summaries)
    share = statistics.mean(summary.baseline_share for summary in summaries)
    return (
        f"{verdict} ({microgrid.path.stem}, {summaries[0].robots} inverters, "
        f"policy {microgrid.policy})\n"
        f"  Voltage          {lowest:+.4f} to {highest:+.4f} p.u. (limits {low:+g} to {high:+g})\n"
        f"  Baseline share   {100 * share:.1f} % ({switches:,} switches)\n"
        f"  Infeasible steps {sum(s.infeasible_steps for s in summaries):,}\n"
        f"  Steps with h ≤ 0 {sum(s.unrecoverable_steps for s in summaries):,}"
    )
