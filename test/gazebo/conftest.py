"""Scripts in place of Gazebo and the bridge, for tests that look for them but run neither."""

import pytest


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    monkeypatch.delenv("ROS_DISTRO", raising=False)

    def install(path, answer=""):
        program = tmp_path / path
        program.parent.mkdir(parents=True, exist_ok=True)
        program.write_text(f"#!/bin/sh\necho '{answer}'\n")
        program.chmod(0o755)

    return install


@pytest.fixture
def both_releases(install):
    install("bin/gz", "8.9.0")
    install("bin/ign", "6.16.0")
    install("lib/ros_gz_bridge/parameter_bridge")
