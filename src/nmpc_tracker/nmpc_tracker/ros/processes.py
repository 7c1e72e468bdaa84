"""How to start trackers and bridges. This needs no ROS."""

from collections.abc import Sequence
from dataclasses import asdict

from intersection_core.launching.process import Process
from nmpc_tracker.bridge.parameter_file import ParameterFile
from nmpc_tracker.bridge.settings import BridgeSettings
from nmpc_tracker.settings import TrackerSettings


def trackers(
    namespaces: Sequence[str],
    settings: TrackerSettings,
    simulated: bool,
    remappings: dict[str, str],
) -> list[Process]:
    """One process for each vehicle."""
    return [
        Process(
            package="nmpc_tracker",
            executable="tracker",
            module="nmpc_tracker.ros.node",
            namespace=namespace,
            parameters={**asdict(settings), "use_sim_time": simulated},
            remappings=remappings,
            restarts=5,
        )
        for namespace in namespaces
    ]


def tracker_hosts(
    count: int, settings: TrackerSettings, simulated: bool, remappings: dict[str, str]
) -> list[Process]:
    """Processes that share among them the trackers of whatever vehicles announce themselves."""
    return [
        Process(
            package="nmpc_tracker",
            executable="tracker_host",
            module="nmpc_tracker.ros.host",
            namespace=f"host_{k}",
            parameters={**asdict(settings), "hosts": count, "share": k, "use_sim_time": simulated},
            remappings=remappings,
            restarts=5,
        )
        for k in range(count)
    ]


def bridge(vehicle: str, settings: BridgeSettings) -> Process:
    return Process(
        package="nmpc_tracker",
        executable="bridge",
        module="nmpc_tracker.ros.bridge",
        namespace=vehicle,
        parameters=asdict(settings),
        restarts=5,
    )


def on_board(file: ParameterFile, vehicle: str, tracked: bool, bridged: bool) -> list[Process]:
    """For a real vehicle. Its tracker's parameters are checked even if that runs elsewhere."""
    tracking = file.settings(TrackerSettings, "tracker", vehicle)
    processes = trackers([vehicle] if tracked else [], tracking, False, {})
    return processes + ([bridge(vehicle, file.bridge(vehicle))] if bridged else [])
