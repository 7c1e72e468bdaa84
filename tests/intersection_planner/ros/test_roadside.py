"""The planner on a computer that has none of the packages after it."""

import os
import signal
import subprocess
import sys

import pytest

from harness import ROOT

ABSENT = ("nmpc_tracker", "intersection_scenarios", "intersection_analysis", "scenario_sim")
COMMAND = (sys.executable, "-m", "intersection_planner")


@pytest.fixture
def roadside(ros_domain, tmp_path):
    for package in ABSENT:
        (tmp_path / f"{package}.py").write_text("raise ImportError")
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    return os.environ | {"PYTHONPATH": path}


def test_it_starts_from_the_fleet_file_and_waits_for_its_vehicles(graph, roadside):
    from diagnostic_msgs.msg import DiagnosticArray

    heard = graph.collect(DiagnosticArray, "/diagnostics", 10)
    with subprocess.Popen([*COMMAND, ROOT / "config" / "small_cars.yaml"], env=roadside) as child:
        try:
            graph.spin_until(lambda: heard)
        finally:
            child.send_signal(signal.SIGINT)
    assert heard[0].status[0].message == "Waiting for 3 more vehicles to announce themselves"


@pytest.mark.parametrize(
    "command",
    [
        (*COMMAND, "--vehicles", "a"),
        (sys.executable, "-m", "intersection_planner.ros.node"),
        (sys.executable, ROOT / "tools" / "setup_workspace.py"),
    ],
)
def test_on_humble_the_first_message_says_that_jazzy_is_needed(roadside, command):
    humble = roadside | {"ROS_DISTRO": "humble"}
    done = subprocess.run(command, env=humble, capture_output=True, text=True, timeout=120)
    assert done.returncode
    assert "Jazzy is needed" in (done.stdout + done.stderr).splitlines()[0]
