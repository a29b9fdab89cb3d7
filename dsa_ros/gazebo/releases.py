"""The two generations of Gazebo, which spell everything differently, and finding one."""

import os
import re
import subprocess
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Release:
    name: str
    command: tuple[str, str]
    library_prefix: str
    namespace: str
    message_package: str


HARMONIC = Release("harmonic", ("gz", "sim"), "gz-sim", "gz::sim", "gz.msgs")
FORTRESS = Release(
    "fortress", ("ign", "gazebo"), "ignition-gazebo", "ignition::gazebo", "ignition.msgs"
)
RELEASES = {release.name: release for release in (HARMONIC, FORTRESS)}


def paired_release() -> Release:
    """The release that the sourced distribution's ros_gz is built for."""
    return FORTRESS if os.environ.get("ROS_DISTRO") == "humble" else HARMONIC


def installed_release() -> Release | None:
    """The paired release if it is installed, or else the other."""
    candidates = dict.fromkeys([paired_release(), *RELEASES.values()])
    return next(filter(_is_installed, candidates), None)


def _is_installed(release: Release) -> bool:
    # Finding the program proves nothing: SDFormat's tools and Gazebo Classic bring it too.
    try:
        answer = subprocess.run([*release.command, "--versions"], capture_output=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return False
    return re.search(rb"^\d+\.\d+\.\d+", answer.stdout, re.MULTILINE) is not None
