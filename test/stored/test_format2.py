"""What users stored in format 2 still opens. Never regenerate format2/."""

import shutil
from pathlib import Path

from dsa_ros.cli.main import main
from dsa_ros.record.reader import read_run
from dsa_ros.scenario import load_scenario

STORED = Path(__file__).resolve().with_name("format2")


def test_a_run_folder_opens_whole():
    run = read_run(STORED / "fleet_run")
    floor, (tb, _), (push,) = run.scenario.map, run.scenario.robots, run.scenario.faults
    assert floor == load_scenario(STORED / "fleet.yaml").map
    assert (floor.origin, floor.yaw, floor.blocked[:6]) == (
        -1.5 - 1j,
        0.1,
        bytes([0, 0, 1, 0, 0, 0]),
    )
    assert (tb.limits.heading_error, tb.limits.heading_drift) == (0.02, 0.01)
    assert (tb.driver.yaw_wrap_glitch, tb.odom_origin, push.offset) == (True, "checked", 0.1j)
    assert run.leases[0] == (0, "tb", -1, 0.139, "active")


def test_a_report_shows_the_map_without_its_files(tmp_path):
    folder = shutil.copytree(STORED / "fleet_run", tmp_path / "run")
    assert main(["report", str(folder)]) == 1
    assert "data:image/png" in (folder / "report.html").read_text(encoding="utf-8")
