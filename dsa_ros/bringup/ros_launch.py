"""A plan as a launch description, for the files in launch/."""

import atexit
import contextlib
import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    Shutdown,
    TimerAction,
)
from launch_ros.actions import Node

from dsa_ros.bringup.options import Options
from dsa_ros.bringup.outcome import conclude
from dsa_ros.bringup.plan import Plan, Process, make_plan, node_command
from dsa_ros.bringup.supervisor import RESPAWN_DELAY
from dsa_ros.errors import InputError
from dsa_ros.interfaces import require_ros
from dsa_ros.scenario import load_scenario, write_resolved
from dsa_ros.share import share_dir

Value = TypeVar("Value")

ARGUMENTS = {  # each with its default
    "scenario": ("a YAML file, or the name of a shipped scenario", None),
    "backend": ("sim, gazebo, or external for your own drivers", "sim"),
    "robot": ("with backend external, start only this robot", ""),
    "policy": ("certified, paper or off; by default the scenario's", ""),
    "duration": ("end the run after this many seconds", ""),
    "seed": ("for a scenario with random starts", "0"),
    "out": ("a new or empty folder for the run", ""),
    "split": ("give each node a process of its own", "false"),
    "gui": ("with backend gazebo, open its window", "true"),
    "use_sim_time": ("with backend external, run on /clock", "false"),
}
_held = contextlib.ExitStack()  # plans' files and domains, which last as long as the launch
atexit.register(_held.close)


def fleet_launch(**defaults: str | None) -> LaunchDescription:
    """A default of None makes that argument required."""
    arguments = [
        DeclareLaunchArgument(name, default_value=defaults.get(name, default), description=text)
        for name, (text, default) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_start)])


def viewer_launch() -> LaunchDescription:
    """RViz and the markers of a fleet that is running elsewhere."""

    def start(context: LaunchContext) -> list[Any]:
        require_ros()
        resolved = Path(_held.enter_context(tempfile.TemporaryDirectory("-dsa")), "scenario.json")
        write_resolved(load_scenario(context.launch_configurations["scenario"]), resolved)
        python, *arguments = node_command(("markers",), resolved)
        config = str(share_dir() / "config/rviz/fleet.rviz")
        return [
            Node(executable=python, arguments=arguments, exec_name="markers", output="screen"),
            Node(package="rviz2", executable="rviz2", arguments=["-d", config], on_exit=Shutdown()),
        ]

    scenario = DeclareLaunchArgument("scenario", description=ARGUMENTS["scenario"][0])
    return LaunchDescription([scenario, OpaqueFunction(function=start)])


def _start(context: LaunchContext) -> list[Any]:
    plan = _held.enter_context(make_plan(_options(context.launch_configurations)))
    actions = [LogInfo(msg=plan.banner), *(_action(process, plan) for process in plan.processes)]
    if plan.time_limit < math.inf:
        actions.append(_end_after(plan.time_limit))
    return actions


def _end_after(seconds: float) -> Any:
    return TimerAction(period=float(seconds), actions=[Shutdown(reason="the duration is up")])


def _options(given: dict[str, str]) -> Options:
    def read(name: str, convert: Callable[[str], Value]) -> Value | None:
        try:
            return convert(given[name]) if given[name] else None
        except (ValueError, KeyError):
            raise InputError(f"{name}:={given[name]} is not valid: {ARGUMENTS[name][0]}") from None

    def flag(name: str) -> bool:
        words = {"true": True, "1": True, "false": False, "0": False}
        return bool(read(name, lambda text: words[text.lower()]))

    return Options(
        scenario=given["scenario"],
        backend=given["backend"],
        robot=read("robot", str),
        policy=read("policy", str),
        duration=read("duration", float),
        seed=read("seed", int) or 0,
        out=read("out", lambda text: Path(text).expanduser()),
        split=flag("split"),
        gui=flag("gui") and given["backend"] == "gazebo",
        use_sim_time=flag("use_sim_time"),
    )


def _action(process: Process, plan: Plan) -> Any:
    def on_exit(event: Any, context: LaunchContext) -> list[Any]:
        concludes = process.on_exit == "conclude"
        actions = [LogInfo(msg=conclude(plan)[0])] if concludes else []
        if context.is_shutdown:
            return actions
        if concludes and event.returncode:
            return [*actions, _end_after(plan.scenario.duration)]
        return [*actions, Shutdown(reason=f"{process.name} has ended")]

    settings = {
        "env": process.environment,
        "output": "log" if process.log else "screen",
        "respawn": process.on_exit == "respawn",
        "respawn_delay": RESPAWN_DELAY,
        "on_exit": on_exit if process.on_exit in ("end the run", "conclude") else None,
    }
    if not process.is_node:
        return ExecuteProcess(cmd=process.command, name=process.name, **settings)
    executable, *arguments = process.command
    return Node(executable=executable, arguments=arguments, exec_name=process.name, **settings)
