"""`intersection launch`, as a user runs it."""

import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import psutil
import pytest

from intersection_scenarios import scenario_text
from tests.builders import assert_clean, drive, junction, three_cars
from tests.graph_tools import have_ended, wait_for


@pytest.fixture
def launch(ros_domain, tmp_path):
    started = []

    def start(scenario, *options):
        if not isinstance(scenario, str):
            (tmp_path / "scenario.yaml").write_text(scenario_text(scenario), encoding="utf-8")
            scenario = str(tmp_path / "scenario.yaml")
        command = ["launch", scenario, "--out", str(tmp_path / "run"), "--no-markers", *options]
        started.append(psutil.Popen([sys.executable, "-m", "scenario_sim", *command]))
        return started[-1]

    yield start
    for supervisor in started:
        if supervisor.poll() is None:
            supervisor.terminate()
            supervisor.wait(60)


def summary_in(tmp_path):
    return json.loads((tmp_path / "run" / "summary.json").read_text())


def test_twenty_vehicles_cross_as_a_graph_of_22_processes(launch, tmp_path):
    supervisor = launch("twenty_vehicles", "--lockstep")
    wait_for(lambda: len(supervisor.children()) == 22)
    children = supervisor.children()
    assert supervisor.wait(600) == 0
    summary = summary_in(tmp_path)
    assert_clean(summary)
    assert len(summary["vehicles"]) == 20
    assert summary["max_tracking_error_m"] <= 0.15
    assert not any(child.is_running() for child in children)


def test_faults_noise_and_odd_ids_work_on_the_graph_as_in_one_process(launch, tmp_path):
    scenario = junction(
        *(("007", "east", 50), ("no", "north", 50), ("wagen ä/3", "east_left", 40)),
        faults=[
            {"kind": "stall", "vehicle": "007", "at": 2.0, "duration": 3.0},
            {"kind": "blackout", "vehicle": "wagen ä/3", "at": 1.0, "duration": 15.0},
        ],
        network={"delay": 0.3, "loss": 0.2},
        noise={"position": 0.03},
    )
    assert launch(scenario, "--lockstep").wait(300) == 0
    summary, alone = summary_in(tmp_path), drive(scenario)
    assert_clean(summary)
    for run in (summary, alone):
        assert run["vehicles"]["wagen ä/3"]["trip_time_s"] > 16 + 6


def test_no_plan_ends_the_graph_with_status_3(launch, capfd):
    cars = ("behind", "east", 0), ("parker", "east", 10, {"goal": 30})
    assert launch(junction(*cars, defaults={"at_goal": "stop"})).wait(120) == 3
    assert "no plan exists: behind and parker" in capfd.readouterr().err


def test_a_killed_supervisor_leaves_no_process_behind(launch, graph, tmp_path):
    from rosgraph_msgs.msg import Clock

    clock = graph.collect(Clock, "/clock", 10)
    supervisor = launch(three_cars())
    graph.spin_until(lambda: clock and clock[-1].clock.sec >= 1)
    children = supervisor.children()
    supervisor.kill()
    supervisor.wait(60)
    wait_for(lambda: have_ended(children))
    assert len(children) == 5
    assert summary_in(tmp_path)["interrupted"]


def test_the_launch_file_runs_under_ros2_launch(ros_domain, tmp_path):
    if not (find_spec("launch_ros") and shutil.which("ros2")):
        pytest.skip("launch_ros and the ros2 command are not in the ROS 2 wheels")
    file = tmp_path / "my: scenario.yaml"
    file.write_text(scenario_text(three_cars()))
    arguments = [f"scenario:={file}", f"out:={tmp_path / 'run'}", "lockstep:=true", "rviz:=false"]
    command = ["ros2", "launch", "scenario_sim", "scenario.launch.py", "algorithm:=pairwise"]
    subprocess.run([*command, *arguments], check=True, timeout=300, env=os.environ)
    assert_clean(summary_in(tmp_path))
    assert "pairwise" in (tmp_path / "run" / "scenario.yaml").read_text()
