"""Read a rosbag2, of simulated or of real vehicles."""

from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError
from intersection_core.messages import VehicleState
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from intersection_planner.settings import PlannerSettings
from scenario_sim.analysis.bag_topics import BagTopics, VehicleTopics, read_topics
from scenario_sim.analysis.recording import LONGEST_RUN, Recording
from scenario_sim.analysis.replay import Drive, replay
from scenario_sim.scenario import Scenario, Vehicle

_REORDERING = 1.0  # seconds by which a state may be older than the one before it
_SILENCE = 5 * CONTROL_PERIOD


def read_bag(bag: Path) -> Recording:
    found = read_topics(bag)
    try:
        return _recording(found, bag.resolve().stem)
    except InputError as error:
        raise InputError(f"{bag}: {error}") from None


def _recording(found: BagTopics, name: str) -> Recording:
    notes = ["A bag holds measured states, so these figures are only as good as the sensors."]
    notes += [f"Passed over {count} on {why}." for why, count in found.unusable.items()]
    heard = {namespace: log for namespace, log in found.vehicles.items() if log.states}
    if not heard:
        raise InputError("it holds no usable intersection_msgs/VehicleState on any /<ns>/state")
    states = {
        namespace: _in_order(namespace, log.states, notes) for namespace, log in heard.items()
    }
    origin = min(rows[0].time for rows in states.values())
    if max(rows[-1].time for rows in states.values()) - origin > LONGEST_RUN:
        raise InputError("its states span more than a day; the vehicles' clocks must disagree")

    doubts = [
        f"{log.info.id} was announced, but the bag has no state of it."
        for log in found.vehicles.values()
        if log.info and not log.states
    ]
    drives = []
    for namespace, log in heard.items():
        trip = _trip(namespace, log, states[namespace], doubts)
        drives.append(Drive(trip, states[namespace], log, origin))
    if len({drive.trip.id for drive in drives}) < len(drives):
        raise InputError("two of its namespaces carry the same vehicle id")
    for what, present in (
        ("/plan, so neither the plan nor its zones are shown", found.plans),
        ("statuses, so it shows no references", any(log.statuses for log in heard.values())),
        ("controls, so inputs come from states", any(log.controls for log in heard.values())),
    ):
        notes += [] if present else [f"The bag has no {what}."]

    plans = [replace(plan, start_time=plan.start_time - origin) for plan in found.plans]
    scenario = _scenario(found, drives, name, notes)
    summary = replay(scenario, drives, plans)
    # With a size or a path guessed, neither "OK" nor "FAILED" would be honest.
    summary |= {"ok": False, "unverified": True} if doubts else {}
    return Recording(
        scenario=scenario,
        tracks={drive.trip.id: drive.track for drive in drives},
        plan=plans[0] if plans else None,
        summary=summary,
        notes=(*doubts, *notes),
    )


def _in_order(namespace: str, states: list[VehicleState], notes: list[str]) -> list[VehicleState]:
    """One state for each stamp, up to the first that says the vehicle has left."""
    if max(state.time for state in states) > LONGEST_RUN:
        stamped = [state for state in states if state.time > 0]
        if unstamped := len(states) - len(stamped):
            notes.append(f"Passed over {unstamped} on /{namespace}/state, as its stamp is zero.")
        states = stamped
    if np.diff([state.time for state in states]).min(initial=0.0) < -_REORDERING:
        raise InputError(f"time runs backwards on /{namespace}/state; does it hold two runs?")
    states = sorted({state.time: state for state in states}.values())
    states = states[: 1 + next((k for k, state in enumerate(states) if state.left), len(states))]
    if (silence := np.diff([state.time for state in states]).max(initial=0.0)) > _SILENCE:
        notes.append(
            f"/{namespace}/state has a gap of {silence:.1f} s, bridged by a straight line."
        )
    return states


def _trip(
    namespace: str, log: VehicleTopics, states: list[VehicleState], doubts: list[str]
) -> Trip:
    info = log.info
    vehicle = info.id if info else namespace or "vehicle"
    if info:
        spec = VehicleSpec(**{part.name: getattr(info, part.name) for part in fields(VehicleSpec)})
    else:
        spec = VehicleSpec()
        doubts.append(f"{vehicle} is not on /vehicles; the default car stands in for it.")
    if log.path_changed:
        doubts.append(f"{vehicle} changed its path; all its states are held against the last one.")
    if log.path is None:
        doubts.append(f"{vehicle} has no path in the bag; a line from end to end stands in for it.")
        ends = np.array([states[0][1:3], states[-1][1:3]])
        if np.hypot(*(ends[1] - ends[0])) < spec.length:
            ends[1] = ends[0] + spec.length * np.array(
                [np.cos(states[0].yaw), np.sin(states[0].yaw)]
            )
        return Trip(vehicle, ends, spec, leaves=states[-1].left)
    if not info:
        return Trip(vehicle, log.path, spec, leaves=states[-1].left)
    goal = info.goal or None
    return Trip(vehicle, log.path, spec, start=info.start, goal=goal, leaves=info.leaves)


def _scenario(found: BagTopics, drives: list[Drive], name: str, notes: list[str]) -> Scenario:
    if found.context:
        name, conflicts, lanes = found.context
        settings = PlannerSettings(**conflicts)
    else:
        lanes = ()
        settings = (
            PlannerSettings() if found.margin is None else PlannerSettings(margin=found.margin)
        )
        notes.append(
            "The bag does not name the conflict model; the rectangles are those of "
            f"{settings.conflict_model}s with a margin of {settings.margin:g} m."
        )
    return Scenario(
        name=name,
        paths={drive.trip.id: drive.trip.points for drive in drives},
        vehicles=tuple(Vehicle(drive.trip, drive.trip.id) for drive in drives),
        planner=settings,
        lanes=lanes,
    )
