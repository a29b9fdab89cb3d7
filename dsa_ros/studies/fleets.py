"""Running the two studies of robots."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsa_ros.record import Summary
from dsa_ros.record.reader import Run, read_run
from dsa_ros.robot.paper import PaperPolicy
from dsa_ros.scenario.model import Policy, Scenario
from dsa_ros.sim import simulate
from dsa_ros.sim.fleet import Fleet
from dsa_ros.sim.sweep import sweep
from dsa_ros.studies.findings import common_measures, least_distance

POLICIES: tuple[Policy, ...] = ("off", "paper", "certified")

Draw = Callable[[Policy, int], Scenario]  # a study's scenario for a policy and a seed


class Trial(NamedTuple):
    summary: Summary
    nearest: NDArray[np.float64]  # period × robot: m to the nearest other robot
    unrecoverable_steps: int  # robot-periods with some h ≤ 0, under policy `paper`


def trials(draw: Draw, runs: int, label: str) -> dict[str, list[Trial]]:
    """Seeds 0 to `runs` − 1 under each policy."""
    return {
        policy: list(
            sweep(functools.partial(trial, draw, policy), range(runs), f"{label}, {policy}")
        )
        for policy in POLICIES
    }


def trial(draw: Draw, policy: Policy, seed: int) -> Trial:
    scenario, frames = draw(policy, seed), []

    def watch(fleet: Fleet) -> None:
        frames.append([(member.plant.position, member.plant.velocity) for member in fleet.members])

    summary = simulate(scenario, seed, watch=watch)
    states = np.array(frames)
    distances = np.abs(states[:, :, None, 0] - states[:, None, :, 0])
    distances += np.diag(np.full(len(scenario.robots), np.inf))
    unrecoverable = _unrecoverable(scenario, states, distances) if policy == "paper" else 0
    return Trial(summary, distances.min(axis=2), unrecoverable)


def _unrecoverable(
    scenario: Scenario, states: NDArray[np.complex128], distances: NDArray[np.float64]
) -> int:
    """Counted from the true states, for robots that are all alike."""
    barriers = PaperPolicy(scenario, scenario.robots[0]).barriers
    radius, count = scenario.robots[0].limits.radius, 0
    for frame, sensed in zip(states.tolist(), distances < scenario.sensing_radius, strict=True):
        for (position, velocity), row in zip(frame, sensed.tolist(), strict=True):
            others = [(p, v, radius) for (p, v), near in zip(frame, row, strict=True) if near]
            count += any(h.value <= 0 for h in barriers(position, velocity, others))
    return count


def measures(policy: str, results: list[Trial]) -> dict[str, str]:
    runs = [result.summary for result in results]
    steps = sum(result.unrecoverable_steps for result in results)
    return common_measures(runs, steps if policy == "paper" else None) | {
        "Least distance": f"{least_distance(runs):.4f} m"
    }


def recorded(scenario: Scenario, folder: Path) -> Run:
    """Run seed 0 into a new run folder, for a figure and for `dsa report`."""
    folder.mkdir()
    simulate(scenario, 0, folder)
    return read_run(folder)
