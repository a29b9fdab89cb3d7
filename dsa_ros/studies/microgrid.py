"""Four inverters keep their voltages within limits."""

import functools
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from dsa_ros.microgrid.certificate import certified_barriers
from dsa_ros.microgrid.load import POLICIES, load_microgrid
from dsa_ros.microgrid.picture import draw_voltage
from dsa_ros.microgrid.simulation import (
    MicrogridSummary,
    simulate,
    summarize_seed,
    write_run,
)
from dsa_ros.record.folder import MICROGRID_HEADER, TRAJECTORY
from dsa_ros.record.reader import read_table
from dsa_ros.sim.sweep import sweep
from dsa_ros.studies.findings import Claim, Findings, common_measures, out_of, shipped, unsafe

RUNS_PER_SEED = 10  # its runs are short, so it makes this many for each run of the other studies
SHOWN = "4"  # the bus of the paper's figure


def study(folder: Path, runs: int) -> Findings:
    microgrid = load_microgrid(shipped("microgrid"))
    barriers, seeds = certified_barriers(microgrid), range(1, 1 + RUNS_PER_SEED * runs)
    figure = Figure(figsize=(12, 4.2), constrained_layout=True)
    stated, results = {}, {}
    for axes, policy in zip(figure.subplots(1, 2, sharey=True), POLICIES[::-1], strict=True):
        scenario, out = replace(microgrid, policy=policy), folder / f"microgrid-{policy}"
        stated[policy] = simulate(scenario, barriers)
        out.mkdir()
        write_run(out, scenario, stated[policy])
        table = read_table(out / TRAJECTORY, MICROGRID_HEADER)
        draw_voltage(axes, table, table.names.index(SHOWN), microgrid.voltage_limits)
        axes.set_title(f"Bus {SHOWN}, policy {policy}")
        run = functools.partial(summarize_seed, scenario, barriers)
        results[policy] = list(sweep(run, seeds, f"microgrid, {policy}"))
    figure.axes[-1].set_ylim(-0.45, 0.45)
    figure.axes[-1].legend(frameon=False, fontsize="small")
    figure.savefig(folder / "microgrid.png", dpi=110)

    one, guarded = stated["paper"], results["paper"]
    changes = np.diff(one.on_baseline.astype(int), axis=0)
    both_ways = int(((changes > 0).any(axis=0) & (changes < 0).any(axis=0)).sum())
    claims = [
        Claim(
            "DSA keeps every voltage within limits",
            "−0.4 to +0.2 p.u.",
            f"peak {one.summary.max_voltage:+.3f} (alone {stated['off'].summary.max_voltage:+.3f})",
            not one.summary.violations,
        ),
        Claim(
            "Nodes switch both ways",
            "all",
            out_of(both_ways, barriers),
            both_ways == len(barriers),
        ),
        Claim(
            "Every recoverable start is safe",
            "by its theorem",
            out_of(len(guarded) - unsafe(guarded), guarded),
            not unsafe(guarded),
        ),
    ]
    method = (
        "The figure and the first two claims are for the scenario's own disturbance. The rest is "
        f"over {len(seeds):,} random starts and disturbances within the certified bounds."
    )
    columns = {policy: _measures(summaries) for policy, summaries in results.items()}
    return Findings("Microgrid", method, "microgrid.png", claims, columns)


def _measures(runs: list[MicrogridSummary]) -> dict[str, str]:
    low, high = runs[0].voltage_limits
    steps = sum(run.unrecoverable_steps for run in runs)
    return common_measures(runs, steps if runs[0].policy == "paper" else None) | {
        "Runs below the band": f"{sum(run.min_voltage < low for run in runs):,}",
        "Runs above the band": f"{sum(run.max_voltage > high for run in runs):,}",
        "Lowest voltage": f"{min(run.min_voltage for run in runs):+.4f} p.u.",
        "Highest voltage": f"{max(run.max_voltage for run in runs):+.4f} p.u.",
    }
