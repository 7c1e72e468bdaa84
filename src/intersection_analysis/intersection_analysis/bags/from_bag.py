"""Read a rosbag2, of simulated or of real vehicles."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from intersection_analysis.bags.drive import Drive
from intersection_analysis.bags.objects import with_objects
from intersection_analysis.bags.replay import replay
from intersection_analysis.bags.topics import BagTopics, VehicleTopics, read_topics
from intersection_analysis.recording import LONGEST_RUN, Recording
from intersection_core import decoding
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError, naming
from intersection_core.messages import Phase, VehicleState, Whereabouts
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from intersection_planner.settings import PlannerSettings
from intersection_scenarios import Scenario, Vehicle

_REORDERING = 1.0  # seconds by which a state may be older than the one before it
_SILENCE = 5 * CONTROL_PERIOD


def read_bag(bag: Path) -> Recording:
    found = read_topics(bag)
    with naming(f"{bag}"):
        return _recording(found, bag.resolve().stem)


def _recording(found: BagTopics, name: str) -> Recording:
    notes = ["A bag holds measured states, so these figures are only as good as the sensors."]
    notes += [f"Passed over {count} on {why}." for why, count in found.unusable.items()]
    heard = [(log, states) for log in found.visits if (states := _in_order(log, notes))]
    if not heard:
        raise InputError("it holds no usable intersection_msgs/VehicleState on any /<ns>/state")
    origin = min(min(_departure(log, states), states[0].time) for log, states in heard)
    if max(states[-1].time for _, states in heard) - origin > LONGEST_RUN:
        raise InputError("its states span more than a day; the vehicles' clocks must disagree")

    # A latched history names vehicles that had come and gone before the recording began.
    doubts = [
        f"{log.info.id} was announced, but the bag has no state of it."
        for log in found.visits
        if log.info and not log.states and log.withdrawn_at is None
    ]
    vehicles, drives, visits, kept_out = [], [], Counter[str](), {}
    for log, states in heard:
        if states[-1].outside and log.withdrawn_at is not None:
            continue
        visits[log.namespace] += 1
        trip = _trip(log, states, visits[log.namespace], doubts)
        depart = round(_departure(log, states) - origin, 4) if states[0].outside else 0.0
        vehicles.append(Vehicle(trip, trip.id, depart=depart))
        kept_out[trip.id] = [
            status._replace(time=status.time - origin)
            for status in log.statuses
            if (status.whereabouts, status.phase) == (Whereabouts.OUTSIDE, Phase.WAITING)
        ]
        if not states[-1].outside:
            drives.append(Drive(trip, states, log, origin))
    if not drives:
        raise InputError("no vehicle in it was on the road")
    if len({vehicle.trip.id for vehicle in vehicles}) < len(vehicles):
        raise InputError("two of its namespaces carry the same vehicle id")
    for what, present in (
        ("/plan, so neither the plan nor its zones are shown", found.first_plan),
        ("statuses, so it shows no references", any(log.statuses for log, _ in heard)),
        ("controls, so inputs come from states", any(log.controls for log, _ in heard)),
    ):
        notes += [] if present else [f"The bag has no {what}."]

    plan = found.first_plan
    plan = plan and replace(plan, start_time=plan.start_time - origin)
    scenario = _scenario(found, vehicles, name, notes)
    summary = replay(scenario, drives, plan, kept_out) | {"plans": found.plan_count}
    # With a size or a path guessed, neither "OK" nor "FAILED" would be honest.
    summary |= {"ok": False, "unverified": True} if doubts else {}
    recording = Recording(
        scenario=scenario,
        tracks={drive.trip.id: drive.track for drive in drives},
        plan=plan,
        summary=summary,
        notes=(*doubts, *notes),
    )
    return with_objects(recording, found, origin)


def _departure(log: VehicleTopics, states: list[VehicleState]) -> float:
    """One that begins outside wishes to depart at its announcement's stamp, which may lie ahead."""
    announced = decoding.time_of(log.info) if log.info and states[0].outside else 0.0
    entry = next((state for state in states if not state.outside), states[-1])
    return announced if 0 < announced <= entry.time + 1e-6 else states[0].time


def _in_order(log: VehicleTopics, notes: list[str]) -> list[VehicleState]:
    """One state for each stamp, up to its withdrawal or the first that says it has left."""
    namespace, states = log.namespace, log.states
    if log.withdrawn_at is not None:
        states = [state for state in states if state.time <= log.withdrawn_at]
    if not states:
        return []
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


def _trip(log: VehicleTopics, states: list[VehicleState], visit: int, doubts: list[str]) -> Trip:
    info = log.info
    vehicle = info.id if info else log.namespace or "vehicle"
    if visit > 1:
        vehicle = f"{vehicle[:50]} (visit {visit})"
    if info:
        spec = decoding.spec_from_info(info)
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
    return decoding.trip_from_info(vehicle, info, log.path)


def _scenario(found: BagTopics, vehicles: list[Vehicle], name: str, notes: list[str]) -> Scenario:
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
        paths={vehicle.path: vehicle.trip.points for vehicle in vehicles},
        vehicles=tuple(vehicles),
        planner=settings,
        lanes=lanes,
    )
