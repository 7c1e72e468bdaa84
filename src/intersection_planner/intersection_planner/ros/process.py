"""How to start the planner. This needs no ROS."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from intersection_core.launching.fleet_file import FleetFile
from intersection_core.launching.process import Parameters, Process
from intersection_core.site_file import read_site
from intersection_planner.ros.settings import NodeSettings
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


@dataclass(frozen=True, kw_only=True)
class _Parameters(PlannerSettings, NodeSettings):
    """All that the planner node takes."""


def roadside(file: FleetFile, vehicles: Sequence[str] = ()) -> Process:
    """For real vehicles. It waits for those that are named, unless the file gives a count."""
    given = file.settings(_Parameters, "planner")
    if given.site_file:
        read_site(Path(given.site_file))
    counted = "vehicle_count" in file.given("planner")
    count = given.vehicle_count if counted else len(file.chosen(vehicles))
    return planner(given, count, file.use_sim_time, {})
