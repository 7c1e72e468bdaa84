"""A fleet as `launch_ros` actions."""

from collections.abc import Mapping
from pathlib import Path

from intersection_analysis.ros.processes import observers
from intersection_core.launching.actions import SIM_TIME_ARGUMENT, description, flag, sim_time_in
from intersection_core.launching.fleet_file import vehicle_names
from intersection_core.launching.process import Process
from launch import LaunchDescription
from nmpc_tracker.bridge.parameter_file import ParameterFile
from scenario_sim.fleet.processes import fleet

_TEXTS = {
    "params": "A ROS 2 parameter file for the planner, trackers and bridges.",
    "vehicles": "Namespaces, parted by commas. By default, all that have a section in the file.",
    "bag": "A new folder to record a rosbag in; none if empty.",
}
_FLAGS = {
    "trackers": ("true", "Start the trackers here. False if each runs on its vehicle."),
    "bridges": ("false", "Start the bridges here too."),
    "markers": ("true", "Publish /markers and /tf. Without them RViz does not open."),
    "rviz": ("true", "Open RViz 2, if it is installed and there is a display."),
}


def fleet_launch() -> LaunchDescription:
    texts = {name: ("", about) for name, about in _TEXTS.items()}
    return description(texts | _FLAGS | SIM_TIME_ARGUMENT, _processes)


def _processes(given: Mapping[str, str]) -> list[Process]:
    on = {name: flag(name, given[name]) for name in _FLAGS}
    params, bag = (Path(given[n]).expanduser() if given[n] else None for n in ("params", "bag"))
    file, vehicles = ParameterFile(params, sim_time_in(given)), vehicle_names(given["vehicles"])
    processes = fleet(file, vehicles, trackers=on["trackers"], bridges=on["bridges"])
    rviz = on["markers"] and on["rviz"]
    return processes + observers(
        markers=on["markers"], rviz=rviz, bag=bag, trips=file.trips(), simulated=file.use_sim_time
    )
