"""`dsa sim`, `dsa check` and `dsa synthesize` on microgrids, as a user runs them."""

import csv
import json
import re

import pytest

from dsa_ros.cli.main import main

PAIR = {
    "buses": [
        {"name": "solar", "inverter": {}},
        {"name": "village", "load": [0.6, 0.2]},
        {"name": "wind, east", "inverter": {"power": 0.4, "voltage": 1.01}},
    ],
    "lines": [
        {"between": ["solar", "village"], "impedance": [0.02, 0.06]},
        {"between": ["wind, east", "village"], "impedance": [0.03, 0.08]},
    ],
}
SOLAR, VILLAGE, WIND = PAIR["buses"]
LINE = PAIR["lines"][0]


def test_a_run_writes_its_summary_trajectory_and_picture(tmp_path):
    assert main(["sim", "microgrid", "--out", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    rows = list(csv.DictReader((tmp_path / "trajectory.csv").read_text().splitlines()))
    assert list(rows[0]) == ["t", "node", "theta", "omega", "v", "mode"]
    assert len(rows) == 4 * 201
    assert (summary["format"], summary["violations"]) == (1, 0)
    assert max(float(row["v"]) for row in rows) == pytest.approx(summary["max_voltage"], abs=1e-3)
    share = sum(row["mode"] == "BC" for row in rows) / len(rows)
    assert share == pytest.approx(summary["baseline_share"])
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


def test_a_sweep_that_fails_says_how_to_replay_it(tmp_path, capsys):
    assert main(["sim", "microgrid", "--policy", "off", "--runs", "2", "--out", str(tmp_path)]) == 1
    assert "dsa sim microgrid --policy off --seed 0" in capsys.readouterr().out
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 3


def test_a_copy_with_another_disturbance_uses_the_shipped_certificates(variant, capsys):
    path = variant(disturbance=[{"at": 0, "reactive": {"4": -3}}, {"at": 1}], solver="osqp")
    assert main(["check", path]) == main(["sim", path]) == 0
    assert "all certificates verified" in capsys.readouterr().out


def test_a_users_network_is_refused_until_synthesized_and_then_safe(variant, capsys):
    pytest.importorskip("cvxpy")
    path = variant(**PAIR)
    assert main(["sim", path, "--policy", "off"]) == 1
    assert main(["sim", path]) == 2
    assert f"dsa synthesize {path}" in capsys.readouterr().err
    assert main(["synthesize", path]) == main(["sim", path]) == 0
    assert main(["synthesize", path]) == 2
    assert "--force" in capsys.readouterr().err


def test_synthesis_says_how_much_input_is_missing(variant, tmp_path, capsys):
    pytest.importorskip("cvxpy")

    def synthesize(bound):
        inputs = dict.fromkeys(("active", "reactive"), (-bound, bound))
        return main(["synthesize", variant(**PAIR, inputs=inputs)])

    assert synthesize(1.0) == 2
    assert not list(tmp_path.glob("*.json"))
    factor = re.search(r"([\d.]+) times these inputs would do", capsys.readouterr().err)[1]
    assert synthesize(float(factor)) == 0


def test_synthesis_reproduces_the_shipped_barriers(microgrid, barriers):
    pytest.importorskip("cvxpy")
    from dsa_ros.microgrid.synthesis import synthesize

    for fresh, shipped in zip(synthesize(microgrid), barriers, strict=True):
        assert fresh.barrier.shape == pytest.approx(shipped.shape, rel=0.05)
        assert fresh.barrier.center == pytest.approx(shipped.center, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (PAIR | {"lines": [LINE]}, "disconnected: no path of lines leads from solar to wind, east"),
        (PAIR | {"buses": [SOLAR, VILLAGE | {"load": [60, 20]}, WIND]}, "no power-flow solution"),
        (PAIR | {"buses": [SOLAR, VILLAGE]}, "at least two buses with an inverter"),
        (PAIR | {"buses": [SOLAR, WIND, WIND]}, "already called wind"),
        (PAIR | {"buses": [WIND, SOLAR]}, "the first inverter balances"),
        (PAIR | {"buses": [SOLAR | {"name": "=1+1"}]}, "starts with a letter or a digit"),
        (PAIR | {"lines": [LINE | {"between": ["solar", "vilage"]}]}, "did you mean village?"),
        (PAIR | {"lines": [LINE | {"between": ["solar", "solar"]}]}, "two different buses"),
        (PAIR | {"lines": [LINE | {"impedance": [0, 0]}]}, "lines[0].impedance"),
        ({"inputs": {"active": [1, 8], "reactive": [-8, 8]}}, "inputs.active"),
        ({"disturbance": [{"at": 0, "reactive": 2.1}]}, "outside disturbance_bounds"),
        ({"disturbance": [{"at": 1}, {"at": 0.5}]}, "disturbance[1].at"),
        ({"start": {"4": [0, 0, 0.3]}}, "outside the limits"),
        ({"start": {"4": [0.2, 2, 0.19]}}, "start.4: already unrecoverable"),
        ({"gamma": 1e-3}, "has no certificate"),
        ({"perod": 1}, "did you mean period?"),
        ({"solver": "none such"}, "not installed"),
        ({"policy": "off", "droop": {"active": 1, "reactive": 1, "time_constant": 1e-8}}, "fast"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(variant, capsys, keys, message):
    assert main(["sim", variant(**keys)]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    "flag", ["--policy=certified", "--delay=1", "--controller=waypoint", "--seed=-1"]
)
def test_a_flag_that_does_not_apply_is_refused(capsys, flag):
    assert main(["sim", "microgrid", flag]) == 2
    assert flag[2 : flag.index("=")] in capsys.readouterr().err
