"""One simulated robot: its body, its software, and the faults that strike them."""

import random
from collections.abc import Callable

from dsa_ros.controllers.loading import Answer, ask, make_controller
from dsa_ros.robot.baselines import make_baseline
from dsa_ros.robot.decision import DEADLINE, DecisionModule, Mode
from dsa_ros.safety.command import STOP
from dsa_ros.safety.mux import Mux
from dsa_ros.safety.roster import Roster
from dsa_ros.safety.rule import Verdict
from dsa_ros.safety.state import State
from dsa_ros.scenario.model import RobotSpec, Scenario
from dsa_ros.sim.body import Body
from dsa_ros.sim.sensors import Clock

SWITCHED_ON = -10.0  # s; the software has been up for a while when the first pose comes


class Member:
    def __init__(
        self,
        scenario: Scenario,
        robot: RobotSpec,
        clock: Clock,
        make_roster: Callable[[RobotSpec], Roster],
        dice: random.Random,
    ) -> None:
        self._scenario, self.robot, self.clock = scenario, robot, clock
        self._make_roster = make_roster
        self._faults = [fault for fault in scenario.faults if robot.name in fault.robots]
        self.body = Body(scenario, robot, dice)
        self.plant = self.body.plant
        self._held_back: Answer | None = None
        self._down = ""  # the fault that has stopped its software
        self._earlier_infeasible = 0
        self.mode: Mode = "STOP"
        self.why = Verdict("starting")
        self.state: State | None = None  # the last that it sent
        self._boot(SWITCHED_ON)

    @property
    def infeasible_steps(self) -> int:
        return self._earlier_infeasible + self.module.infeasible_steps

    def awake(self, time: float) -> bool:
        """Apply crashes and freezes. False while the software is not running."""
        if not self._faults:
            return True
        down = next((kind for kind in ("crash", "freeze") if self._struck(kind, time)), "")
        if down and not self._down:
            # The worst case: the mux is gone too, and the watchdog takes all the time it may.
            stopped = self._last_tick + self.robot.limits.hold - self.robot.limits.lag
            self.plant.send(STOP, stopped)
            self.mode, self.why = "STOP", Verdict(down)
        if self._down == "crash" != down:
            self._earlier_infeasible = self.infeasible_steps
            memory = self.module.localiser.memory()
            self._boot(time)
            self.module.localiser.recall(memory)
        self._down = down
        return not down

    def sense(self, time: float) -> None:
        self.body.sense(self.module.localiser, self.clock, time)

    def tick(self, time: float) -> State | None:
        module, now = self.module, self.clock.read(time)
        view = module.observe(now)
        answer = ask(self.controller, view) if view else None
        late = getattr(self.controller, "delay", 0.0) > DEADLINE * self._scenario.period
        if late:
            answer, self._held_back = self._held_back, answer
        request = module.consider(answer)
        outcome = module.decide(self._baseline.advise(request) if request else None)
        sent = time + late * DEADLINE * self._scenario.period
        self._mux.accept(outcome.decision, now)
        self.plant.send(self._mux.output(self.clock.read(sent)), sent)
        self._last_tick = time
        self.mode, self.why, self.state = outcome.mode, outcome.why, outcome.state
        return outcome.state

    def _struck(self, kind: str, time: float) -> bool:
        return any(f.kind == kind and f.start <= time < f.end for f in self._faults)

    def _boot(self, time: float) -> None:
        scenario, robot = self._scenario, self.robot
        self.module = DecisionModule(
            scenario, robot, self._make_roster(robot), self.clock.read(time)
        )
        self.controller = make_controller(robot.controller, scenario, robot)
        self._baseline = make_baseline(scenario, robot)
        self._mux = Mux(robot.limits)
        self._last_tick = time
