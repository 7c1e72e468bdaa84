"""How to start the planner. This needs no ROS."""

from collections.abc import Sequence
from dataclasses import asdict

from intersection_core.launching.fleet_file import FleetFile
from intersection_core.launching.process import Parameters, Process
from intersection_planner.settings import PlannerSettings


def planner(
    settings: PlannerSettings, vehicle_count: int, simulated: bool, further: Parameters
) -> Process:
    return Process(
        package="intersection_planner",
        executable="planner",
        module="intersection_planner.ros.node",
        parameters={**asdict(settings), "vehicle_count": vehicle_count, "use_sim_time": simulated}
        | further,
        restarts=5,
    )


def roadside(file: FleetFile, vehicles: Sequence[str] = ()) -> Process:
    """For real vehicles. It plans once it has heard as many as are named, or are in the file."""
    count = len(file.chosen(vehicles))
    return planner(file.settings(PlannerSettings, "planner"), count, False, {})
