"""The processes of a simulated run."""

import math
from pathlib import Path

from intersection_analysis.recording import BAG
from intersection_analysis.ros.processes import recorder, viewer, visualiser
from intersection_core import topics
from intersection_core.errors import InputError
from intersection_core.files import claim_folder
from intersection_core.launching.discovery import ROOM_ON_LOCALHOST
from intersection_core.launching.process import Parameters, Process
from intersection_core.site_file import Site, site_text
from intersection_planner.ros.process import planner
from intersection_scenarios import Scenario, scenario_text
from nmpc_tracker.ros.processes import VEHICLES_PER_HOST, tracker_hosts, trackers
from nmpc_tracker.settings import TrackerSettings
from scenario_sim.links import PLANNER_SIDE, RELAYED_PLAN, links_are_perfect
from scenario_sim.outages import refuse_process_faults
from scenario_sim.run_folder import remove_bag

_LEAST_HOSTS = 2


def simulation(
    scenario: Scenario,
    scratch: Path,
    *,
    tracking: TrackerSettings | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    lockstep: bool = False,
    record: bool = False,
    markers: bool = True,
    rviz: bool = False,
) -> list[Process]:
    """A simulated run. The scenario is saved in `scratch`, which must outlive the processes."""
    refuse_process_faults(scenario)
    if record and not out:
        raise InputError("recording needs a run folder: give out")
    if out:
        claim_folder(out, overwrite)
        remove_bag(out)
    file = scratch / "scenario.yaml"
    file.write_text(scenario_text(scenario), encoding="utf-8")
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
                "listeners": int(record),
            },
            ends_run=True,
        )
    ]
    if record and out:
        processes.append(recorder(out / BAG, True, file))
        # Should this run never start, the old one must not pass for the new bag's.
        (out / "summary.json").unlink(missing_ok=True)
    if markers:
        processes.append(visualiser(file))
        processes += viewer(True, scenario.trips) if rviz else []
    # An emergency stop outlasts the processes of this run, but not the run.
    planning: Parameters = {"stop_file": str(scratch / "emergency_stop")}
    if scenario.sensing or scenario.crossings:
        site = Site(scenario.crossings, (scenario.sensing.declared,) if scenario.sensing else ())
        planning["site_file"] = str(site_file := scratch / "site.yaml")
        site_file.write_text(site_text(site), encoding="utf-8")
    tracker_topics = {}
    if not links_are_perfect(scenario):
        planning["topic_prefix"] = PLANNER_SIDE
        tracker_topics = {topics.PLAN: RELAYED_PLAN}
        processes.append(
            Process(
                package="scenario_sim",
                executable="network",
                module="scenario_sim.nodes.network",
                parameters={"scenario": str(file)},
            )
        )
    # A restarted planner cannot be told how many vehicles a stream holds by then.
    count = 0 if scenario.continuous else len(scenario.vehicles)
    processes.append(planner(scenario.planner, count, True, planning))
    tracking = tracking or TrackerSettings()
    if 0 < count <= ROOM_ON_LOCALHOST:
        namespaces = [topics.namespace_for(trip.id) for trip in scenario.trips]
        return processes + trackers(namespaces, tracking, True, tracker_topics)
    hosts = min(max(math.ceil(count / VEHICLES_PER_HOST), _LEAST_HOSTS), ROOM_ON_LOCALHOST)
    return processes + tracker_hosts(hosts, tracking, True, tracker_topics)
