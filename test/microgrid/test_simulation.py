from dataclasses import replace

import numpy as np
import pytest

from dsa_ros.microgrid.model import Step
from dsa_ros.microgrid.simulation import randomized, run_seed, simulate


@pytest.mark.parametrize("reactive", [2.0, -3.0])
def test_a_full_disturbance_leaves_the_band_only_without_dsa(microgrid, barriers, reactive):
    disturbed = replace(microgrid, steps=(Step(0.1, np.tile([0.0, reactive], (4, 1))),))
    assert simulate(replace(disturbed, policy="off"), []).summary.violations == 4

    run = simulate(disturbed, barriers)
    assert run.summary.violations == run.summary.infeasible_steps == 0
    assert -0.4 < run.states[..., 2].min() <= run.states[..., 2].max() < 0.2
    changes = np.diff(run.on_baseline.astype(int), axis=0)
    assert ((changes == 1).any(axis=0) & (changes == -1).any(axis=0)).all()


def test_nothing_switches_without_a_disturbance(microgrid, barriers):
    run = simulate(replace(microgrid, steps=()), barriers)
    assert run.summary.switches == 0
    assert np.abs(run.states).max() < 1e-9


@pytest.mark.parametrize("controller", ["nominal", "ram"])
def test_random_runs_leave_the_band_on_both_sides_only_without_dsa(microgrid, barriers, controller):
    def extremes(policy):
        scenario = replace(microgrid, controller=controller, policy=policy)
        runs = [run_seed(scenario, barriers, seed).summary for seed in range(1, 7)]
        return min(run.min_voltage for run in runs), max(run.max_voltage for run in runs)

    (lowest, highest), (guarded_lowest, guarded_highest) = extremes("off"), extremes("paper")
    assert lowest < -0.4 < guarded_lowest
    assert guarded_highest < 0.2 < highest


def test_random_cases_repeat_and_stay_within_what_is_certified(microgrid, barriers):
    for seed in range(1, 30):
        case = randomized(microgrid, barriers, seed)
        assert (case.start == randomized(microgrid, barriers, seed).start).all()
        assert all(b.value(x) >= 0 for b, x in zip(barriers, case.start, strict=True))
        for step in case.steps:
            assert (microgrid.disturbances.nearest(step.power) == step.power).all()


def test_a_run_that_diverges_ends_as_a_violation_with_finite_numbers(microgrid):
    summary = simulate(
        replace(microgrid, policy="off", steps=(Step(0, np.full((4, 2), -1e4)),)), []
    ).summary
    assert summary.violations
    assert summary.makespan is None
    assert np.isfinite([summary.min_voltage, summary.max_voltage]).all()
