"""The wheel, built from a copy of the checkout and run from an empty folder."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from importlib.metadata import PathDistribution

import pytest

from harness import ROOT

PACKAGES = sorted(file.parent.name for file in ROOT.glob("src/*/setup.py"))
SCENARIO = """
paths: {east: [[-12, 0], [10, 0]], north: [[0, -12], [0, 10]]}
vehicles: [{id: a, path: east}, {id: b, path: north}]
"""
# Runs the wheel's own entry point, with every import of ROS made to fail.
COMMAND = """
import sys
from importlib.metadata import entry_points
sys.modules.update(dict.fromkeys(["rclpy", "intersection_msgs", "ament_index_python"]))
entry_points(group="console_scripts")["intersection"].load()()
"""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    litter = shutil.ignore_patterns("__pycache__", "*.egg-info")
    shutil.copytree(ROOT / "src", copy / "src", symlinks=True, ignore=litter)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def site(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    (wheel,) = source.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    return folder


def files_under(folder):
    return {file.relative_to(folder) for file in folder.rglob("*") if file.is_file()}


def run_without_the_checkout(site, folder, code, *words):
    """-S skips the environment's link to the checkout, and leaves its libraries to PYTHONPATH."""
    libraries = [sysconfig.get_path("purelib"), *(p for p in sys.path if "dist-packages" in p)]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(site), *libraries]),
        "PYTHONDONTWRITEBYTECODE": "1",
        # Interpreted kernels serve two vehicles, and compiling them afresh takes a minute.
        "NUMBA_DISABLE_JIT": "1",
    }
    command = [sys.executable, "-S", "-c", code, *words]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("package", PACKAGES)
def test_the_wheel_holds_every_file_of_the_package(source, site, package):
    assert files_under(site / package) == files_under(source / "src" / package / package)


def test_the_wheel_asks_for_no_ros(site):
    (metadata,) = site.glob("*.dist-info")
    requirements = PathDistribution(metadata).requires
    assert any(name.startswith("numba") for name in requirements)
    assert not any(name.startswith(("ros-", "rclpy")) for name in requirements)


def test_the_wheel_brings_no_casadi_unless_asked(site):
    (metadata,) = site.glob("*.dist-info")
    always = [name for name in PathDistribution(metadata).requires if "extra ==" not in name]
    assert not any("acados" in name or "casadi" in name for name in always)


def test_the_commands_work_from_an_empty_folder(site, tmp_path):
    def intersection(*words):
        return run_without_the_checkout(site, tmp_path, COMMAND, *words)

    assert "twenty_vehicles" in intersection("plan", "--help")
    (tmp_path / "two.yaml").write_text(SCENARIO)
    assert json.loads(intersection("plan", "two.yaml", "--json"))["vehicles"] == ["a", "b"]
    intersection("run", "two.yaml", "--out", "run")
    assert json.loads((tmp_path / "run" / "summary.json").read_text())["ok"]
    intersection("report", "run", "--out", "report.html")
    assert "<script" in (tmp_path / "report.html").read_text()
    intersection("import", "regular", "--vehicles", "2", "--out", "made.yaml")
    assert "car_02" in (tmp_path / "made.yaml").read_text()


def test_the_library_example_in_the_docs_prints_what_they_say(site, tmp_path):
    page = (ROOT / "docs" / "installing.md").read_text()
    example = page.split("```python\n")[1].split("```")[0]
    assert len(list(filter(None, example.splitlines()))) <= 5
    assert f"`{run_without_the_checkout(site, tmp_path, example).strip()}`" in page


def test_a_colcon_workspace_gets_the_wheels_libraries_and_no_others(site):
    (metadata,) = site.glob("*.dist-info")
    always = {name for name in PathDistribution(metadata).requires if "extra ==" not in name}
    listed = (ROOT / "tools/requirements/libraries.txt").read_text().splitlines()
    assert {line for line in listed if not line.startswith("#")} == always | {"numpy<2"}
