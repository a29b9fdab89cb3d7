"""Building the interface package, on a small message of the test's own."""

import subprocess
import sys
from importlib.util import find_spec

import pytest

from dsa_ros.errors import InputError
from dsa_ros.interfaces import build_messages, supply_tf_messages
from dsa_ros.share import share_dir

ROUND_TRIP = """
import sys
sys.path.insert(0, sys.argv[1])
from rclpy.serialization import deserialize_message, serialize_message
from probe_msgs.msg import Probe
print(deserialize_message(serialize_message(Probe(depth=2.5)), Probe).depth)
"""


@pytest.fixture
def sources(tmp_path):
    folder = tmp_path / "msg"
    folder.mkdir()
    for name in ("CMakeLists.txt", "package.xml"):  # renamed, or the installed libraries would win
        text = (share_dir() / "msg" / name).read_text()
        (folder / name).write_text(text.replace("dsa_msgs", "probe_msgs"))
    (folder / "Probe.msg").write_text("float64 depth\n")
    return folder


@pytest.mark.skipif(find_spec("rosidl_adapter") is None, reason="needs ROS 2")
def test_messages_work_in_any_prefix_and_are_rebuilt_only_after_a_change(sources, tmp_path, capsys):
    prefix = tmp_path / "prefix"
    site_packages = prefix / "lib/site-packages"
    build_messages(sources, prefix, site_packages)
    assert "Building" in capsys.readouterr().out
    command = [sys.executable, "-c", ROUND_TRIP, site_packages]
    assert subprocess.check_output(command, text=True) == "2.5\n"

    build_messages(sources, prefix, site_packages)
    assert capsys.readouterr().out == ""

    (sources / "Probe.msg").write_text("float64 Depth\n")
    with pytest.raises(InputError, match=r"(?s)did not build.*Depth"):
        build_messages(sources, prefix, site_packages)
    assert subprocess.check_output(command, text=True) == "2.5\n"


@pytest.mark.skipif(find_spec("tf2_msgs") is None, reason="needs ROS 2")
def test_tf2_msgs_is_built_only_where_it_is_missing_or_half_installed(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    supply_tf_messages(share_dir() / "msg", tmp_path, tmp_path)
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "tf2_msgs").mkdir()
    (tmp_path / "tf2_msgs/sources.unfinished").touch()
    with pytest.raises(InputError, match="needs cmake"):
        supply_tf_messages(share_dir() / "msg", tmp_path, tmp_path)


def test_missing_build_tools_are_named_with_their_install_command(sources, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    with pytest.raises(InputError, match=r"sudo apt install cmake make g\+\+"):
        build_messages(sources, tmp_path, tmp_path)
