"""A wheel built from the source archive, installed where there is no ROS and no checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[2]
NOT_SOURCE = shutil.ignore_patterns(".*", "*.egg-info", "build", "install", "log", "runs")
BARE = {"PATH": os.defpath}


def build(kind, source, out):
    script = f"import sys, setuptools.build_meta as backend; backend.build_{kind}(sys.argv[1])"
    subprocess.run([sys.executable, "-c", script, out], cwd=source, check=True)
    return next(out.iterdir())


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    work = tmp_path_factory.mktemp("wheel")
    shutil.copytree(ROOT, work / "checkout", ignore=NOT_SOURCE)
    archive = build("sdist", work / "checkout", work / "sdist")
    (work / "unpacked").mkdir()
    subprocess.run(
        ["tar", "xf", archive, "--strip-components=1"], cwd=work / "unpacked", check=True
    )
    return build("wheel", work / "unpacked", work / "wheel")


def link_requirements(distribution, site_packages):
    """Lend the new environment what `distribution` declares, and no more, without a download."""
    for requirement in map(Requirement, distribution.requires or ()):
        if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
            continue
        try:
            needed = metadata.distribution(requirement.name)
        except metadata.PackageNotFoundError:
            needed = None
        if needed is None or needed.read_text("RECORD") is None:
            pytest.skip(f"needs {requirement.name} as installed by pip")
        for top in {file.parts[0] for file in needed.files} - {"..", "__pycache__"}:
            if not (site_packages / top).is_symlink():
                (site_packages / top).symlink_to(needed.locate_file(top))
        link_requirements(needed, site_packages)


@pytest.fixture(scope="module")
def dsa(wheel, tmp_path_factory):
    prefix = tmp_path_factory.mktemp("venv")
    venv.create(prefix, symlinks=True)
    site_packages = prefix / f"lib/python{sysconfig.get_python_version()}/site-packages"
    pip = [sys.executable, "-m", "pip", "--isolated", "--disable-pip-version-check"]
    options = ["--no-index", "--no-deps", "--no-compile", "--ignore-installed", "--prefix", prefix]
    subprocess.run([*pip, "install", *options, wheel], check=True)
    installed = metadata.Distribution.at(next(site_packages.glob("dsa_ros-*.dist-info")))
    link_requirements(installed, site_packages)

    def dsa(*arguments):
        command = [prefix / "bin/python", prefix / "bin/dsa", *arguments]
        return subprocess.run(command, cwd=prefix, env=BARE, capture_output=True, text=True)

    return dsa


def test_wheel_holds_every_file_of_the_product(wheel):
    packed = {name.split("/share/dsa_ros/")[-1] for name in zipfile.ZipFile(wheel).namelist()}
    product = {
        str(file.relative_to(ROOT))
        for folder in ("dsa_ros", "config", "launch", "msg")
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and file.suffix != ".pyc"
    }
    assert product - packed == set()


def test_simulation_and_report_need_no_ros(dsa, tmp_path):
    result = dsa("sim", "waypoint", "--duration", "1", "--out", tmp_path)
    assert result.returncode == 1, result.stderr  # a second is too short to finish
    assert json.loads((tmp_path / "summary.json").read_text())["violations"] == 0
    result = dsa("report", tmp_path)
    assert (tmp_path / "report.html").is_file(), result.stderr
    assert dsa("check", "waypoint").returncode == 0


def test_run_says_that_ros_is_missing(dsa, tmp_path):
    result = dsa("run", "waypoint", "--out", tmp_path / "run")
    assert result.returncode == 2
    assert "needs ROS 2" in result.stderr
    assert not (tmp_path / "run").exists()
