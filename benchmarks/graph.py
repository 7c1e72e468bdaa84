"""`twenty_vehicles` as a ROS 2 graph in real time, and in one process. Needs an idle machine."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.page import publish, table
from harness.domains import free_domain


def command(name: str, folder: Path) -> list[str]:
    return [sys.executable, "-m", "scenario_sim", name, "twenty_vehicles", "--out", str(folder)]


def summary_in(folder: Path) -> dict:
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["ok"], f"the run failed: {summary}"
    return summary


def in_real_time(folder: Path) -> list[list[str]]:
    memory = dict.fromkeys(("nmpc_tracker.ros.node", "intersection_planner.ros.node"), 0)
    with free_domain() as domain:
        environment = os.environ | {"ROS_DOMAIN_ID": str(domain)}
        supervisor = psutil.Popen(command("launch", folder), env=environment)
        while supervisor.poll() is None:
            time.sleep(2.0)
            try:
                for child in supervisor.children():
                    for module in memory.keys() & set(child.cmdline()):
                        memory[module] = max(memory[module], child.memory_info().rss)
            except psutil.Error:
                continue
    summary = summary_in(folder)
    graph, (tracker, planner) = summary["graph"], memory.values()
    return [
        [
            "Graph: simulated time over wall time",
            f"{summary['duration_s'] / graph['wall_time_s']:.3f}",
        ],
        [
            "Graph: steps with a late control",
            f"{graph['steps_with_a_late_control']} of {graph['steps']}",
        ],
        ["Graph: largest tracker, resident", f"{tracker / 1e6:.0f} MB"],
        ["Graph: planner, resident", f"{planner / 1e6:.0f} MB"],
    ]


def in_one_process(folder: Path) -> list[list[str]]:
    began = time.perf_counter()
    subprocess.run(command("run", folder), check=True)
    ratio = summary_in(folder)["duration_s"] / (time.perf_counter() - began)
    return [["`run`: simulated time over wall time, start-up and files included", f"{ratio:.1f}"]]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        rows = in_one_process(Path(scratch, "run")) + in_real_time(Path(scratch, "graph"))
    publish("graph", table(["`twenty_vehicles`", ""], rows))
