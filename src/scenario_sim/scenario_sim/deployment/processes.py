"""Each node as a process in plain data, which any launcher can start."""

import os
import shutil
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from intersection_core.errors import InputError
from intersection_planner.settings import PlannerSettings
from nmpc_tracker.settings import TrackerSettings

Parameters = dict[str, bool | int | float | str]


@dataclass(frozen=True, kw_only=True)
class Process:
    package: str
    executable: str
    module: str
    """What `python -m` runs, where no package index is at hand. Empty for a plain program."""
    namespace: str = ""
    arguments: tuple[str, ...] = ()
    parameters: Parameters = field(default_factory=dict)
    remappings: dict[str, str] = field(default_factory=dict)
    environment: dict[str, str] = field(
        default_factory=lambda: {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    )
    restarts: int = 0
    """How often it is started again if it dies."""
    ends_run: bool = False
    """When it exits, everything else is shut down."""
    optional: bool = False
    """The run goes on without it."""

    @property
    def label(self) -> str:
        return " ".join(filter(None, (self.executable, self.namespace, *self.arguments)))


def planner(
    settings: PlannerSettings, vehicle_count: int, simulated: bool, further: Parameters
) -> Process:
    return Process(
        package="intersection_planner",
        executable="planner",
        module="intersection_planner.node",
        parameters={**asdict(settings), "vehicle_count": vehicle_count, "use_sim_time": simulated}
        | further,
        restarts=5,
    )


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
            module="nmpc_tracker.node",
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
            module="nmpc_tracker.host",
            namespace=f"host_{k}",
            parameters={**asdict(settings), "hosts": count, "share": k, "use_sim_time": simulated},
            remappings=remappings,
            restarts=5,
        )
        for k in range(count)
    ]


def visualiser(scenario_file: Path | None = None) -> Process:
    """Publishes /markers and /tf. The scenario only adds its lanes to the picture."""
    return Process(
        package="scenario_sim",
        executable="visualiser",
        module="scenario_sim.nodes.visualiser",
        parameters={"scenario": str(scenario_file.absolute()) if scenario_file else ""},
        optional=True,
    )


def recorder(bag: Path, simulated: bool, scenario_file: Path | None = None) -> Process:
    """Writes a rosbag to the folder `bag`, which must not exist yet."""
    if os.path.lexists(bag):
        raise InputError(f"{bag} exists; choose another place for the bag")
    return Process(
        package="scenario_sim",
        executable="recorder",
        module="scenario_sim.nodes.recorder",
        parameters={
            "bag": str(bag.absolute()),
            "scenario": str(scenario_file.absolute()) if scenario_file else "",
            "use_sim_time": simulated,
        },
        # A full disk must not stop real vehicles in a junction.
        optional=not simulated,
    )


def viewer(simulated: bool) -> list[Process]:
    """RViz 2 with the shipped layout. Where it cannot open: nothing, and a line that says why."""
    from ament_index_python.packages import get_package_share_path

    program = shutil.which("rviz2")
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        obstacle = "there is no display"
    elif program is None:
        obstacle = "rviz2 is not installed"
    else:
        layout = get_package_share_path("scenario_sim") / "config" / "intersection.rviz"
        return [
            Process(
                package="",
                executable=program,
                module="",
                arguments=("-d", str(layout)),
                parameters={"use_sim_time": simulated},
                optional=True,
            )
        ]
    print(f"Going on without RViz: {obstacle}.", file=sys.stderr, flush=True)
    return []
