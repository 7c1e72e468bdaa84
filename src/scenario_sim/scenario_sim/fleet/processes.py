"""The processes that a parameter file describes."""

from collections.abc import Sequence
from pathlib import Path

from intersection_core.launching.discovery import check_discoverable, is_crowded
from intersection_core.launching.process import Process
from intersection_planner.ros.process import roadside
from nmpc_tracker.bridge.parameter_file import ParameterFile
from nmpc_tracker.ros.processes import hosts_of, on_board


def fleet(
    file: ParameterFile | Path | None,
    vehicles: Sequence[str] = (),
    *,
    planner: bool = True,
    trackers: bool = True,
    bridges: bool = False,
) -> list[Process]:
    """This computer's share. `vehicles` are namespaces; by default, all that the file names."""
    parameters = file if isinstance(file, ParameterFile) else ParameterFile(file)
    vehicles = parameters.chosen(vehicles)
    processes = [roadside(parameters, vehicles)] if planner else []
    for vehicle in vehicles:
        processes += on_board(parameters, vehicle, trackers, bridges)
    if trackers and is_crowded(processes):
        others = [process for process in processes if process.executable != "tracker"]
        processes = others + hosts_of(parameters, vehicles)
    check_discoverable(processes)
    return processes
