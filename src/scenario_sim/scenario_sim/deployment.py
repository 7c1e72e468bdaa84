"""A deployment as plain data. The launch files and `intersection launch` both start from this."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from intersection_core import topics
from intersection_planner.settings import PlannerSettings
from nmpc_tracker.settings import TrackerSettings
from scenario_sim.links import links_are_perfect
from scenario_sim.run_folder import claim_folder
from scenario_sim.scenario import Scenario, scenario_text

Parameters = dict[str, bool | int | float | str]

PLANNER_SIDE = "/planner_side"
"""With faulty links, the planner's per-vehicle topics move under this, behind a relay."""
RELAYED_PLAN = "relayed_plan"

# With discovery kept to localhost, Fast DDS finds only 32 processes. Leave some for other tools.
_MOST_TRACKER_PROCESSES = 22


@dataclass(frozen=True, kw_only=True)
class Process:
    package: str
    executable: str
    module: str
    """What `python -m` runs, where no package index is at hand."""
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

    @property
    def label(self) -> str:
        return " ".join(filter(None, (self.executable, self.namespace, *self.arguments)))


def planner(
    settings: PlannerSettings, vehicle_count: int, simulated: bool, remappings: dict[str, str]
) -> Process:
    return Process(
        package="intersection_planner",
        executable="planner",
        module="intersection_planner.node",
        parameters={**asdict(settings), "vehicle_count": vehicle_count, "use_sim_time": simulated},
        remappings=remappings,
        restarts=5,
    )


def trackers(
    namespaces: Sequence[str],
    settings: TrackerSettings,
    simulated: bool,
    remappings: dict[str, str],
) -> list[Process]:
    """One process for each vehicle, unless there are too many to find each other."""
    size = math.ceil(len(namespaces) / _MOST_TRACKER_PROCESSES)
    return [
        Process(
            package="nmpc_tracker",
            executable="tracker",
            module="nmpc_tracker.node",
            namespace=namespaces[k] if size == 1 else "",
            arguments=() if size == 1 else tuple(namespaces[k : k + size]),
            parameters={**asdict(settings), "use_sim_time": simulated},
            remappings=remappings,
            restarts=5,
        )
        for k in range(0, len(namespaces), size)
    ]


def simulation(
    scenario: Scenario,
    scratch: Path,
    *,
    tracking: TrackerSettings | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    lockstep: bool = False,
) -> list[Process]:
    """A simulated run. The scenario is saved in `scratch`, which must outlive the processes."""
    if out:
        claim_folder(out, overwrite)
    file = scratch / "scenario.yaml"
    file.write_text(scenario_text(scenario), encoding="utf-8")
    namespaces = [topics.namespace_for(trip.id) for trip in scenario.trips]
    processes = [
        Process(
            package="scenario_sim",
            executable="simulator",
            module="scenario_sim.nodes.simulator",
            parameters={
                "scenario": str(file),
                "out": str(out.absolute()) if out else "",
                "overwrite": True,
                "lockstep": lockstep,
            },
            ends_run=True,
        )
    ]
    planner_topics, tracker_topics = {}, {}
    if not links_are_perfect(scenario):
        linked = (topics.STATE, topics.STATUS, topics.CLEARANCE)
        names = [
            topics.vehicle_topic(namespace, name) for namespace in namespaces for name in linked
        ]
        planner_topics = {name: PLANNER_SIDE + name for name in names}
        tracker_topics = {topics.PLAN: RELAYED_PLAN}
        processes.append(
            Process(
                package="scenario_sim",
                executable="network",
                module="scenario_sim.nodes.network",
                parameters={"scenario": str(file)},
            )
        )
    return [
        *processes,
        planner(scenario.planner, len(namespaces), True, planner_topics),
        *trackers(namespaces, tracking or TrackerSettings(), True, tracker_topics),
    ]
