"""The planner alone, on a roadside computer. Needs neither tracker nor simulator.

ros2 launch intersection_planner planner.launch.py params:=fleet.yaml
"""

from collections.abc import Mapping
from pathlib import Path

from intersection_core.launching.actions import SIM_TIME_ARGUMENT, description, sim_time_in
from intersection_core.launching.fleet_file import FleetFile, vehicle_names
from intersection_core.launching.process import Process
from intersection_planner.ros.process import roadside
from launch import LaunchDescription

ARGUMENTS = {
    "params": ("", "The fleet's parameter file."),
    "vehicles": ("", "Namespaces, parted by commas. By default, all that the file names."),
    **SIM_TIME_ARGUMENT,
}


def processes(given: Mapping[str, str]) -> list[Process]:
    file = Path(given["params"]).expanduser() if given["params"] else None
    return [roadside(FleetFile(file, sim_time_in(given)), vehicle_names(given["vehicles"]))]


def generate_launch_description() -> LaunchDescription:
    return description(ARGUMENTS, processes)
