"""How to start trackers and bridges. This needs no ROS."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from intersection_core.launching.process import Parameters, Process
from nmpc_tracker.bridge.parameter_file import ParameterFile
from nmpc_tracker.bridge.settings import BridgeSettings
from nmpc_tracker.bridge.stopping import longest_stop
from nmpc_tracker.settings import TrackerSettings

VEHICLES_PER_HOST = 20


def _node(
    executable: str, module: str, namespace: str, parameters: Parameters, remappings: dict[str, str]
) -> Process:
    return Process(
        package="nmpc_tracker",
        executable=executable,
        module=f"nmpc_tracker.ros.{module}",
        namespace=namespace,
        parameters=parameters,
        remappings=remappings,
        restarts=5,
    )


def trackers(
    namespaces: Sequence[str],
    settings: TrackerSettings,
    simulated: bool,
    remappings: dict[str, str],
) -> list[Process]:
    """One process for each vehicle."""
    given = {**asdict(settings), "use_sim_time": simulated}
    return [_node("tracker", "node", each, given.copy(), remappings) for each in namespaces]


def tracker_hosts(
    count: int, settings: TrackerSettings, simulated: bool, remappings: dict[str, str]
) -> list[Process]:
    """Processes that share among them the trackers of whatever vehicles announce themselves."""
    given = {**asdict(settings), "hosts": count, "use_sim_time": simulated}
    return [
        _node("tracker_host", "host", f"host_{k}", given | {"share": k}, remappings)
        for k in range(count)
    ]


def bridge(vehicle: str, settings: BridgeSettings, simulated: bool = False) -> Process:
    # NaN stands for a figure that was not given, such as a differential drive's wheelbase.
    given = {name: value for name, value in asdict(settings).items() if value == value}
    process = _node("bridge", "bridge", vehicle, given | {"use_sim_time": simulated}, {})
    return replace(process, winding_down=longest_stop(settings.spec, simulated))


def on_board(file: ParameterFile, vehicle: str, tracked: bool, bridged: bool) -> list[Process]:
    """For a real vehicle. Its tracker's parameters are checked even if that runs elsewhere."""
    tracking = file.settings(TrackerSettings, "tracker", vehicle)
    processes = trackers([vehicle] if tracked else [], tracking, file.use_sim_time, {})
    if bridged:
        processes.append(bridge(vehicle, file.bridge(vehicle), file.use_sim_time))
    return processes


def hosts_of(file: ParameterFile, vehicles: Sequence[str]) -> list[Process]:
    """For real vehicles. Each host is told its own, as others may be tracked elsewhere."""
    groups: dict[TrackerSettings, list[str]] = {}
    for vehicle in vehicles:
        groups.setdefault(file.settings(TrackerSettings, "tracker", vehicle), []).append(vehicle)
    hosts = []
    for settings, names in groups.items():
        [host] = tracker_hosts(1, settings, file.use_sim_time, {})
        count = -(-len(names) // VEHICLES_PER_HOST)
        for own in (names[k::count] for k in range(count)):
            parameters = host.parameters | {"vehicles": ",".join(own)}
            hosts.append(replace(host, namespace=f"host_of/{own[0]}", parameters=parameters))
    return hosts
