"""`dsa doctor`: the usual faults of a live graph, each with its fix."""

import functools
import posixpath
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from dsa_msgs import msg
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.qos import QoSCompatibility, qos_check_compatible

from dsa_ros.nodes import topics
from dsa_ros.nodes.loop import Loop, steady
from dsa_ros.nodes.onboard.reporter import OVERLOADED, explain
from dsa_ros.nodes.planar import seconds
from dsa_ros.nodes.tools.survey import NOBODY, Survey, printable
from dsa_ros.robot.poses.findings import read_findings
from dsa_ros.robot.remarks import SILENT, STRANGER
from dsa_ros.safety.lease import Duty

ODOMETRY, AMCL = "nav_msgs/msg/Odometry", "geometry_msgs/msg/PoseWithCovarianceStamped"
STREAMS = {ODOMETRY: Odometry, "geometry_msgs/msg/PoseStamped": PoseStamped}
TWISTS = {"geometry_msgs/msg/Twist": "twist", "geometry_msgs/msg/TwistStamped": "twist_stamped"}
TF = "tf2_msgs/msg/TFMessage"
LISTEN = 3.0  # s to the robots' pose topics
BLIND = ("no pose yet", "stale pose")
CLOCK_GAP = 2.0  # s between two stamps that should be on one clock

BRING_BACK = (
    "bring the others back, and check the firewall on each; for one that is switched off, "
    "dsa retire NAME --at X Y, or --removed"
)

FIXES = {  # by the start of a stopped robot's cause
    "scenario differs": "copy one scenario file to every robot, and restart them",
    "emergency stop": "when it is safe: dsa estop --release, with the robot's name if only its own",
    "no watchdog": "start the robot with robot.launch.py or dsa run, which start its watchdog",
    "starts ": "correct its start or its pose source, or say where it stands with dsa place",
    "non-finite pose": "mend its pose source",
    "zero quaternion": "mend its pose source, which must give a heading too",
    "advanced controller late": "see the log of its advanced_controller",
    "advanced controller raised": "mend the controller",
    "no majority": BRING_BACK,
    "not heard from": BRING_BACK,
    "cannot store its leases": "make that folder writable",
}


class Fault(NamedTuple):
    robot: str
    problem: str
    fix: str


def examine(roster: Collection[str], wait: float) -> int:
    with Loop() as loop:
        survey = Survey(loop, "doctor")
        loop.run(wait, until=lambda: survey.statuses and survey.settled())
        doctor = Doctor(loop, survey)
        loop.run(LISTEN * bool(survey.statuses))
        faults, robots = list(doctor.faults(roster)), len(survey.live())
    if not robots:
        print(NOBODY)
    for fault in faults:
        print(printable(f"{fault.robot}: {fault.problem}"))
        print(printable(f"  Fix: {fault.fix}."))
    if robots and not faults:
        print(f"No fault found in {robots} robot{'s' * (robots != 1)}.")
    return int(bool(faults) or not robots)


class Doctor:
    """It learns each robot's topics from the graph, so it follows profiles and remappings."""

    def __init__(self, loop: Loop, survey: Survey) -> None:
        self._loop, self._survey, self._node = loop, survey, survey.node
        self._followed: set[str] = set()
        self._stamps: dict[str, tuple[float, float]] = {}  # by topic: the latest, and its arrival
        loop.every(0.5, self._follow_poses)

    def faults(self, roster: Collection[str]) -> Iterator[Fault]:
        live = self._survey.live()
        yield from self._absences(roster)
        for name, status in live.items():
            if self._survey.duplicated(name):
                yield Fault(name, "is duplicated", "give each robot its own robot:= name")
            yield from self._pose_faults(name, status)
            yield from self._command_faults(name)
            yield from self._clock_faults(name, status)
            yield from _reported_faults(name, status)

    def _absences(self, roster: Collection[str]) -> Iterator[Fault]:
        """One that has signed off, or is retired, was meant to go."""
        survey, live = self._survey, self._survey.live()
        retired = [set(status.retired) for status in live.values()]
        for name in sorted({*roster, *survey.leases, *survey.statuses} - set(live)):
            lease = survey.leases.get(name)
            if retired and all(name in names for names in retired):
                continue
            fix = f"start it, or once it has been taken away: dsa retire {name} --removed"
            if lease is None:
                yield Fault(name, "is missing", fix)
            elif lease.duty in (Duty.ACTIVE, Duty.PARKED):
                what = SILENT if lease.number else "is missing, so it is taken to hold its start:"
                center, radius = lease.center, lease.radius + lease.body
                ground = f"{radius:.2f} m round [{center.real:.2f}, {center.imag:.2f}]"
                yield Fault(name, f"{what} {ground}; the others drive round it", fix)

    def _pose_faults(self, name: str, status: msg.Status) -> Iterator[Fault]:
        transforms = self._topics(name, "decision_module", [TF])
        for topic in transforms:
            yield from self._qos_faults(name, topic)
        if transforms and status.cause != "stale pose":
            return  # it needs no odometry, and says itself what its chain of frames lacks
        for topic, kind in self._pose_topics(name).items():
            what, key = ("odometry", "odom_topic") if kind == ODOMETRY else ("pose", "pose_topic")
            publishers = self._node.get_publishers_info_by_topic(topic)
            if not publishers:
                fix = f"start its source in the namespace /{name}, or set {key}"
                yield Fault(name, f"no {what}: nothing publishes {topic}", fix)
            elif wrong := [p for p in publishers if p.topic_type != kind]:
                problem = f"no {what}: {topic} is {wrong[0].topic_type}, not {kind}"
                yield Fault(name, problem, f"set {key} or pose_source to match")
            elif mismatches := list(self._qos_faults(name, topic)):
                yield from mismatches
            elif kind in STREAMS and topic not in self._stamps and status.cause in BLIND:
                problem = f"no {what}: {_node(publishers[0])} is silent on {topic}"
                yield Fault(name, problem, "restart that node")
            elif kind in STREAMS and status.cause == "stale pose":
                fix = "check the load, the link and the source's clock"
                yield Fault(name, f"{topic} comes too late, or its stamps stand still", fix)

    def _command_faults(self, name: str) -> Iterator[Fault]:
        for topic, kind in self._topics(name, "mux", TWISTS, published=True).items():
            readers = self._node.get_subscriptions_info_by_topic(topic)
            yield from _type_faults(name, topic, kind, readers, "cmd_vel_type")
            yield from self._qos_faults(name, topic)
            if not readers and not self._node.count_subscribers(topics.CMD_ACCEL.of(name).name):
                fix = f"start the driver in the namespace /{name}, or set cmd_vel_topic"
                yield Fault(name, f"no driver listens to {topic}", fix)
            for writer in self._node.get_publishers_info_by_topic(topic):
                if _node(writer) not in (f"/{name}/mux", f"/{name}/watchdog"):
                    problem = f"{_node(writer)} publishes on {topic}, and so bypasses the mux"
                    yield Fault(name, problem, f"remap its output to /{name}/cmd_vel_in")
        for topic, kind in self._topics(name, "advanced_controller", TWISTS).items():
            writers = self._node.get_publishers_info_by_topic(topic)
            yield from _type_faults(name, topic, kind, writers, "cmd_vel_in_type")

    def _qos_faults(self, name: str, topic: str) -> Iterator[Fault]:
        found = {}
        for writer in self._node.get_publishers_info_by_topic(topic):
            for reader in self._node.get_subscriptions_info_by_topic(topic):
                verdict, reason = qos_check_compatible(writer.qos_profile, reader.qos_profile)
                ends = {f"/{name}/mux", f"/{name}/decision_module"}
                others = {_node(writer), _node(reader)} - ends
                if verdict == QoSCompatibility.ERROR and len(others) == 1:
                    found[others.pop()] = reason.removeprefix("ERROR: ").rstrip(";")
        for other, reason in found.items():
            problem = f"QoS mismatch with {other} on {topic}: {reason}"
            yield Fault(name, problem, f"change that policy on {other}")

    def _clock_faults(self, name: str, status: msg.Status) -> Iterator[Fault]:
        simulated = self._node.count_publishers("/clock") > 0
        if status.sim_time and not simulated:
            problem = "mixed clocks: it uses simulated time, but nothing publishes /clock"
            yield Fault(name, problem, "start the simulator, or drop use_sim_time")
        elif simulated and not status.sim_time:
            problem = "mixed clocks: /clock is published, but it runs on real time"
            yield Fault(name, problem, "start it with use_sim_time:=true, or stop that publisher")
        own = seconds(status.header.stamp) + self._survey.silence(name)
        for topic, kind in self._pose_topics(name).items():
            stamp, arrival = self._stamps.get(topic, (0.0, 0.0))
            gap = stamp + steady() - arrival - own
            if kind == ODOMETRY and stamp and abs(gap) > CLOCK_GAP:
                problem = (
                    f"mixed clocks: {topic} is stamped {gap:+,.0f} s from the robot's clock, "
                    "so a driver that reads stamps would misjudge the age of commands"
                )
                yield Fault(name, problem, "synchronise the two, and match their use_sim_time")

    def _pose_topics(self, name: str) -> dict[str, str]:
        found = self._topics(name, "decision_module", (*STREAMS, AMCL))
        found.pop(topics.GOAL.of(name).name, None)
        return found

    def _topics(
        self, robot: str, node: str, kinds: Collection[str], published: bool = False
    ) -> dict[str, str]:
        """The topics of these kinds that one of a robot's nodes uses, with the type of each."""
        graph = self._node
        if (node, f"/{robot}") not in graph.get_node_names_and_namespaces():
            return {}
        if published:
            found = graph.get_publisher_names_and_types_by_node(node, f"/{robot}")
        else:
            found = graph.get_subscriber_names_and_types_by_node(node, f"/{robot}")
        return {topic: types[0] for topic, types in found if types[0] in kinds}

    def _follow_poses(self) -> None:
        for name in self._survey.live():
            for topic, kind in self._pose_topics(name).items():
                if kind in STREAMS and topic not in self._followed:
                    self._followed.add(topic)
                    stream = topics.Topic(topic, STREAMS[kind], topics.lossy(1))
                    on_pose = functools.partial(self._on_pose, topic)
                    self._loop.subscribe(self._node, stream, on_pose)

    def _on_pose(self, topic: str, message: Any) -> None:
        self._stamps[topic] = (seconds(message.header.stamp), steady())


def _type_faults(name: str, topic: str, kind: str, ends: list[Any], key: str) -> Iterator[Fault]:
    for end in ends:
        if end.topic_type != kind:
            ours, theirs = kind.split("/")[-1], end.topic_type.split("/")[-1]
            problem = f"type mismatch: {topic} is {ours} here, but {theirs} for {_node(end)}"
            wanted = TWISTS.get(end.topic_type)
            yield Fault(name, problem, f"set {key}: {wanted}" if wanted else "rename that topic")


def _reported_faults(name: str, status: msg.Status) -> Iterator[Fault]:
    for cause, fix in FIXES.items():
        if status.cause.startswith(cause):
            yield Fault(name, f"is stopped: {explain(status)}", fix)
    stopped = status.mode == "STOP"
    for problem, fix in read_findings(status.detail):
        yield Fault(name, f"{problem} (stopped: {status.cause})" if stopped else problem, fix)
    if status.overloaded:
        yield Fault(name, f"is {OVERLOADED}", "free the processor, or lengthen the period")
    fix = "add it to the scenario, or give the other fleet its own ROS_DOMAIN_ID"
    if strangers := [remark for remark in status.detail.split("; ") if remark.endswith(STRANGER)]:
        yield from (Fault(name, remark, fix) for remark in strangers)
    elif "foreign" in status.rejected_reasons:
        yield Fault(name, "has heard a robot that is not in its scenario", fix)


def _node(endpoint: Any) -> str:
    return str(posixpath.join(endpoint.node_namespace, endpoint.node_name))
