"""Keeping a simulated run on loopback, and apart from other runs."""

import contextlib
import random
import socket
import sys
from collections.abc import Mapping

from dsa_ros.bringup.graph import chosen_domain
from dsa_ros.errors import InputError
from dsa_ros.share import share_dir

MAX_PROCESSES = 116  # a DDS domain has ports for 120 on one machine; the rest are for tools
DOMAINS = range(1, 102)  # the ports of higher ones are among those that Linux hands out
WAYS_OUT = (  # beginnings of variables' names
    *("FASTDDS_", "FASTRTPS_", "RMW_FASTRTPS_", "ROS2_EASY_MODE", "ROS_DISCOVERY_SERVER"),
    *("ROS_LOCALHOST_ONLY", "ROS_SECURITY_", "ROS_STATIC_PEERS", "ROS_SUPER_CLIENT"),
)


def loopback_environment(environment: Mapping[str, str], domain: int) -> dict[str, str]:
    """`environment`, with everything that configures DDS replaced by a profile for loopback."""
    profile = share_dir() / "config/dds/loopback.xml"
    if not profile.is_file():  # Fast DDS would carry on with its defaults, on every interface
        raise InputError(f"{profile} is missing; reinstall dsa_ros")
    kept = {key: value for key, value in environment.items() if not key.startswith(WAYS_OUT)}
    return kept | {
        "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",
        "FASTRTPS_DEFAULT_PROFILES_FILE": str(profile),
        "FASTDDS_DEFAULT_PROFILES_FILE": str(profile),  # its name from Kilted on
        "SKIP_DEFAULT_XML_FILE": "1",
        # LOCALHOST would add a transport that listens on every interface and finds 32 processes.
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
        "ROS_DOMAIN_ID": str(domain),
    }


def claim_domain(held: contextlib.ExitStack) -> int:
    """The user's domain, unless another run has it; else an unused one. It is ours while `held`."""
    chosen = chosen_domain()
    if chosen is not None and _lock(chosen, held):
        return chosen
    for domain in random.sample(DOMAINS, len(DOMAINS)):
        if _unused(domain) and _lock(domain, held):
            if chosen is not None:
                print(f"Another simulated run has ROS_DOMAIN_ID={chosen}.", file=sys.stderr)
            return domain
    raise InputError("every DDS domain on this machine is in use; end some runs first")


def _lock(domain: int, held: contextlib.ExitStack) -> bool:
    """An abstract socket has the scope of loopback itself, and goes with its process."""
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0dsa_ros domain {domain}")
    except OSError:
        lock.close()
        return False
    held.enter_context(lock)
    return True


def _unused(domain: int) -> bool:
    """No participant has one of the domain's first discovery ports (RTPS 9.6.1.1)."""
    for participant in range(8):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            try:
                probe.bind(("127.0.0.1", 7410 + 250 * domain + 2 * participant))
            except OSError:
                return False
    return True
