"""Fifteen agents flock under the Reynolds rules."""

import math
import statistics
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from dsa_ros.report.picture import draw_distances
from dsa_ros.scenario import load_scenario
from dsa_ros.scenario.model import Policy, Scenario
from dsa_ros.studies import fleets
from dsa_ros.studies.findings import Claim, Findings, mean_share, out_of, shipped, unsafe

BAND = 0.5  # m
TAIL = 5.0  # s
NEAR = 1.5  # a measurement agrees with the paper's single run if it is within this factor


def draw(policy: Policy, seed: int) -> Scenario:
    return load_scenario(shipped("flocking"), seed=seed, policy=policy)


def settling_time(nearest: NDArray[np.float64], scenario: Scenario) -> float:
    """The paper reads this off its plot of the distances to the nearest neighbours.

    Here it is the time from which each of those distances, cut off at the sensing radius, stays
    within BAND of its mean over the last TAIL. It is infinite unless that is before the TAIL.
    """
    sensed, tail = np.minimum(nearest, scenario.sensing_radius), round(TAIL / scenario.period)
    moving = (np.abs(sensed - sensed[-tail:].mean(axis=0)) > BAND).any(axis=1)
    if moving[-tail:].any():
        return math.inf
    return float(np.flatnonzero(moving).max(initial=-1) + 1) * scenario.period


def study(folder: Path, runs: int) -> Findings:
    _figure(folder).savefig(folder / "flocking.png", dpi=110)
    results, scenario = fleets.trials(draw, runs, "flocking"), draw("off", 0)
    columns, median = {}, {}
    for policy, trials in results.items():
        times = [settling_time(trial.nearest, scenario) for trial in trials]
        median[policy] = statistics.median(times)
        columns[policy] = fleets.measures(policy, trials) | {
            "Runs that settle": out_of(sum(map(math.isfinite, times)), times),
            "Median time to settle": _seconds(median[policy]),
        }
    alone, guarded = ([trial.summary for trial in results[policy]] for policy in ("off", "paper"))
    share = 100 * mean_share(guarded)
    claims = [
        Claim(
            "Reynolds alone collides",
            "yes",
            f"in {out_of(unsafe(alone), alone)} runs",
            unsafe(alone) > 0,
        ),
        Claim(
            "DSA keeps 2 m",
            "yes",
            f"in {out_of(runs - unsafe(guarded), guarded)} runs",
            not unsafe(guarded),
        ),
        Claim("Time on the baseline", "2.47 %", f"{share:.2f} %", _near(share, 2.47)),
        Claim("Settles alone", "about 40 s", _seconds(median["off"]), _near(median["off"], 40)),
        Claim(
            "Settles with DSA", "about 18 s", _seconds(median["paper"]), _near(median["paper"], 18)
        ),
    ]
    method = (
        f"{runs} random starts; the paper shows one. A number agrees if it is within a factor of "
        f"{NEAR}. A flock has settled once each agent's distance to its nearest neighbour, cut off "
        f"at the sensing radius, stays within {BAND} m of its mean over the last {TAIL:g} s."
    )
    return Findings("Flocking", method, "flocking.png", claims, columns)


def _near(measured: float, claimed: float) -> bool:
    return claimed / NEAR <= measured <= claimed * NEAR


def _seconds(time: float) -> str:
    return f"{time:.1f} s" if math.isfinite(time) else "not in the run"


def _figure(folder: Path) -> Figure:
    figure = Figure(figsize=(14, 4.2), constrained_layout=True)
    for axes, policy in zip(figure.subplots(1, 3), fleets.POLICIES, strict=True):
        run = fleets.recorded(draw(policy, 0), folder / f"flocking-{policy}")
        draw_distances(axes, run)
        axes.set_ylim(1, 5)
        axes.set_title(f"Policy {policy}. {run.summary.verdict}", pad=26)
    return figure
