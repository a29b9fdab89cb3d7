"""The four-rover mission in a real Gazebo. It takes two minutes, and is skipped without one."""

import contextlib
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from dsa_ros.errors import InputError
from dsa_ros.gazebo import require_gazebo
from dsa_ros.scenario import load_scenario


@pytest.fixture
def start(tmp_path):
    try:
        require_gazebo(load_scenario("waypoint"))
    except InputError as error:
        pytest.skip(str(error))

    with contextlib.ExitStack() as running:

        def start(name, *flags):
            command = [sys.executable, "-m", "dsa_ros.cli.main", "run", "waypoint", *flags]
            command += ["--backend=gazebo", f"--out={tmp_path / name}"]
            run = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
            running.enter_context(run)
            running.callback(run.kill)
            return run

        yield start


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def processes_using(folder):
    found = []
    for command in Path("/proc").glob("[0-9]*/cmdline"):
        with contextlib.suppress(OSError):
            if bytes(folder) in (line := command.read_bytes()):
                found.append(line)
    return found


def test_rovers_arrive_safely_and_collide_without_the_guard(start, tmp_path):
    """Both run at once with the same names, so they would spoil each other if they met."""
    runs = start("guarded"), start("unguarded", "--policy=off", "--duration=30")
    logs = [run.communicate(timeout=900)[1] for run in runs]
    assert [run.returncode for run in runs] == [0, 1], logs
    guarded, unguarded = summary(tmp_path / "guarded"), summary(tmp_path / "unguarded")
    assert (guarded["reached"], guarded["violations"]) == (4, 0)
    assert unguarded["violations"] > 0
    assert processes_using(tmp_path) == []


def test_interrupt_leaves_no_gazebo_behind(start, tmp_path):
    run = start("interrupted")
    assert any(line.startswith("t = ") for line in run.stderr)
    assert any(b"world.sdf" in line for line in processes_using(tmp_path))
    run.send_signal(signal.SIGINT)
    run.communicate(timeout=60)
    assert processes_using(tmp_path) == []
