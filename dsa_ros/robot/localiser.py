"""Everything that a robot learns of its own pose goes in here, on DDS and in `dsa sim` alike."""

from typing import Any

from dsa_ros.robot.localisation import Amcl, Frame, Mocap, Reading, StampClock
from dsa_ros.robot.yaw_wrap import YawWrap
from dsa_ros.safety.command import Command
from dsa_ros.safety.pose import Pose, PoseGate
from dsa_ros.scenario.model import RobotSpec, Scenario


class Localiser:
    """Arrival times are on the robot's clock. Both inputs return the pose that they led to."""

    def __init__(self, scenario: Scenario, robot: RobotSpec, sim_time: bool = False) -> None:
        self.gate = PoseGate(robot.limits)
        self.detail = ""  # more about the gate's fault, with what to do
        self.warnings: list[str] = []
        self._robot, self._clock = robot, StampClock(sim_time)
        self._start, self._mocap, self._amcl = Frame(robot.start, robot.yaw), Mocap(), Amcl()
        self._wrap = YawWrap(robot.driver.odom_rate)

    @property
    def wants_fix(self) -> bool:
        """A localiser that is silent at rest is to be asked for a fix."""
        return self._robot.pose_source == "amcl" and self._amcl.frame is None

    def odometry(self, reading: Reading, arrival: float) -> Pose | None:
        if self._robot.pose_source == "mocap":
            return None
        if self._robot.driver.yaw_wrap_glitch:
            reading = self._wrap.mend(reading)
        source = self._start if self._robot.pose_source == "odom" else self._amcl
        return self._take(source, reading, arrival)

    def fix(self, reading: Reading, arrival: float) -> Pose | None:
        """A pose in the shared frame."""
        if self._robot.pose_source == "mocap":
            return self._take(self._mocap, reading, arrival)
        self._amcl.fix(reading)
        return None

    def commanded(self, command: Command, now: float) -> None:
        """The command that each tick sends."""

    def memory(self) -> dict[str, Any]:
        """What has to outlive a restart, as JSON's types."""
        return {"travelled": self.gate.travelled}

    def recall(self, memory: dict[str, Any]) -> None:
        self.gate.travelled = memory["travelled"]

    def _take(self, source: Any, reading: Reading, arrival: float) -> Pose | None:
        time = self._clock.date(reading.stamp, arrival)
        pose: Pose | None = None if time is None else source.pose(reading, time)
        if pose is not None:
            self.gate.offer(pose)
        return pose
