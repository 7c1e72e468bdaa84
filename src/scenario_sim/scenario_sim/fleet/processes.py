"""The processes that a parameter file describes."""

from collections.abc import Sequence
from pathlib import Path

from intersection_core.launching.process import Process
from intersection_planner.ros import process
from intersection_planner.settings import PlannerSettings
from nmpc_tracker.bridge.parameter_file import ParameterFile
from nmpc_tracker.ros.processes import on_board


def fleet(
    file: Path | None,
    vehicles: Sequence[str] = (),
    *,
    planner: bool = True,
    trackers: bool = True,
    bridges: bool = False,
) -> list[Process]:
    """This computer's share. `vehicles` are namespaces; by default, all that the file names."""
    parameters = ParameterFile(file)
    vehicles = parameters.chosen(vehicles)
    processes = []
    if planner:
        planning = parameters.settings(PlannerSettings, "planner")
        processes.append(process.planner(planning, len(vehicles), False, {}))
    for vehicle in vehicles:
        processes += on_board(parameters, vehicle, trackers, bridges)
    return processes
