"""The processes that a parameter file describes."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from intersection_core.errors import InputError
from intersection_planner.settings import PlannerSettings
from nmpc_tracker.bridge import BridgeSettings
from nmpc_tracker.bridge.parameter_file import ParameterFile
from nmpc_tracker.settings import TrackerSettings
from scenario_sim import deployment
from scenario_sim.deployment import Process


def bridge(vehicle: str, settings: BridgeSettings) -> Process:
    return Process(
        package="nmpc_tracker",
        executable="bridge",
        module="nmpc_tracker.bridge.node",
        namespace=vehicle,
        parameters=asdict(settings),
        restarts=5,
    )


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
    vehicles = vehicles or parameters.vehicles
    if not vehicles:
        raise InputError("no vehicles: name them, or give each a section in the parameter file")
    if len(set(vehicles)) < len(vehicles):
        raise InputError(f"a vehicle is named twice in {', '.join(vehicles)}")
    processes = []
    if planner:
        planning = parameters.settings(PlannerSettings, "planner")
        processes.append(deployment.planner(planning, len(vehicles), False, {}))
    for vehicle in vehicles:
        tracking = parameters.settings(TrackerSettings, "tracker", vehicle)
        if trackers:
            processes += deployment.trackers([vehicle], tracking, False, {})
        if bridges:
            processes.append(bridge(vehicle, parameters.bridge(vehicle)))
    return processes


def vehicle_names(text: str) -> list[str]:
    return [name.removeprefix("/") for name in text.replace(",", " ").split()]


def observers(*, markers: bool, rviz: bool, bag: Path | None) -> list[Process]:
    """What watches or records a fleet. None of it is needed for driving."""
    processes = [deployment.recorder(bag, False)] if bag else []
    if markers or rviz:
        processes.append(deployment.visualiser())
    return processes + (deployment.viewer(False) if rviz else [])
