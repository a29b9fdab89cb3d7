"""One run, from the start until the mission is over."""

from collections.abc import Callable
from pathlib import Path

from dsa_ros.record import Recorder, Summary
from dsa_ros.scenario.model import Scenario
from dsa_ros.sim.fleet import Fleet


def simulate(
    scenario: Scenario,
    seed: int = 0,
    out: Path | None = None,
    watch: Callable[[Fleet], object] | None = None,
) -> Summary:
    """Run `scenario`, into the existing folder `out` if given. `watch` sees every period."""
    fleet = Fleet(scenario, seed)
    with Recorder(scenario, out) as recorder:
        try:
            while True:
                _record(recorder, fleet, with_causes=out is not None)
                if out is not None and scenario.policy == "certified":
                    _record_leases(recorder, fleet)
                if watch is not None:
                    watch(fleet)
                if recorder.over:
                    break
                recorder.sample(fleet.time + scenario.period / 2, fleet.step())
        finally:
            recorder.infeasible_steps = sum(member.infeasible_steps for member in fleet.members)
    return recorder.summary()


def _record(recorder: Recorder, fleet: Fleet, with_causes: bool) -> None:
    members = fleet.members
    recorder.frame(
        fleet.time,
        [member.plant.position for member in members],
        [member.plant.velocity for member in members],
        [member.mode for member in members],
        [str(member.why) for member in members] if with_causes else (),
    )


def _record_leases(recorder: Recorder, fleet: Fleet) -> None:
    for member in fleet.members:
        name = member.robot.name
        lease = member.module.roster.table.leases[name]
        recorder.lease(fleet.time, name, lease.center, lease.radius + lease.body, lease.duty.value)
