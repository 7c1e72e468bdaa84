"""From messages to the plain objects. It needs no ROS, so it also serves messages out of a bag."""

from dataclasses import fields
from typing import Any

import numpy as np

from intersection_core import Clearance, Control, Phase, TrackerStatus, VehicleState, Whereabouts
from intersection_core.arrays import Floats
from intersection_core.errors import InputError, naming
from intersection_core.objects import Area, AreaKind, KeptFree, ObjectKind, TrackedObject
from intersection_core.plan import Passing, Plan
from intersection_core.reasons import Reason
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec


def time_of(message: Any) -> float:
    return float(message.header.stamp.sec + message.header.stamp.nanosec / 1e9)


def frame_of(message: Any) -> str:
    """Drivers that come from ROS 1 write `/map`."""
    return str(message.header.frame_id).removeprefix("/")


def _values(message: Any, names: tuple[str, ...]) -> dict[str, Any]:
    """A message out of an older bag lacks the newer fields, which then keep their defaults."""
    given = {name: getattr(message, name) for name in names[1:] if hasattr(message, name)}
    if "reason" in given:
        given["reason"] = Reason(given["reason"] if given["reason"] <= max(Reason) else 0)
    return {"time": time_of(message), **given}


def state_from_message(message: Any) -> VehicleState:
    return VehicleState(**_values(message, VehicleState._fields), frame=frame_of(message))


def control_from_message(message: Any) -> Control:
    control = Control(**_values(message, Control._fields))
    return control._replace(stop_steer=tuple(control.stop_steer))


def clearance_from_message(message: Any) -> Clearance:
    clearance = Clearance(**_values(message, Clearance._fields))
    return clearance._replace(
        opens_after=tuple(clearance.opens_after),
        opens_to=tuple(clearance.opens_to),
        wait_at=tuple(clearance.wait_at),
    )


def status_from_message(message: Any) -> TrackerStatus:
    status = TrackerStatus(**_values(message, TrackerStatus._fields))
    known = status.whereabouts <= max(Whereabouts)
    return status._replace(
        way_back=tuple(status.way_back),
        phase=Phase(min(message.phase, max(Phase))),
        whereabouts=Whereabouts(status.whereabouts) if known else Whereabouts.IN_DOUBT,
    )


def objects_from_message(message: Any) -> tuple[TrackedObject, ...]:
    """Of a `TrackedObjects` or a `KeptFree`."""
    return tuple(
        TrackedObject(
            each.id,
            ObjectKind(each.kind if each.kind <= max(ObjectKind) else 0),
            *(getattr(each, name) for name in TrackedObject._fields[2:]),
        )
        for each in message.objects
    )


def kept_free_from_message(message: Any) -> KeptFree:
    areas = (
        Area(
            AreaKind(area.kind),
            area.id,
            tuple(zip(map(float, area.x), map(float, area.y), strict=False)),
            area.radius,
        )
        for area in message.areas
        if area.kind <= max(AreaKind)
    )
    return KeptFree(objects_from_message(message), tuple(areas))


def path_from_message(path: Any) -> tuple[str, Floats]:
    """Its frame and its points."""
    places = [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses]
    return frame_of(path), np.array(places)


def spec_from_info(info: Any) -> VehicleSpec:
    with naming(f"vehicle {info.id}"):
        names = (part.name for part in fields(VehicleSpec) if hasattr(info, part.name))
        return VehicleSpec(**{name: getattr(info, name) for name in names})


def trip_from_info(vehicle: str, info: Any, points: Floats) -> Trip:
    stretches = getattr(info, "stretches", ())  # an older bag lacks the field
    return Trip(
        vehicle,
        points,
        spec_from_info(info),
        start=info.start,
        goal=info.goal or None,
        leaves=info.leaves,
        stretches=[(each.start, each.end, each.speed_limit) for each in stretches],
    )


def plan_from_message(message: Any) -> Plan:
    times = np.array(message.times)
    for vehicle in message.vehicles:
        if not len(vehicle.progress) == len(vehicle.alpha) + 1 == len(times):
            raise InputError(f"the plan for {vehicle.id} does not match the plan's times")
    visits = tuple(map(int, getattr(message, "visits", ())))
    if visits and len(visits) != len(message.vehicles):
        raise InputError("the plan's visits do not match its vehicles")
    return Plan(
        vehicles=tuple(vehicle.id for vehicle in message.vehicles),
        trips=tuple(vehicle.trip for vehicle in message.vehicles),
        times=times,
        progress=np.array([vehicle.progress for vehicle in message.vehicles]).T,
        alpha=np.array([vehicle.alpha for vehicle in message.vehicles]).T,
        passing_order=tuple(
            Passing._make(getattr(passing, name) for name in Passing._fields)
            for passing in message.passing_order
        ),
        start_time=time_of(message),
        clock_offsets=tuple(vehicle.clock_offset for vehicle in message.vehicles),
        epoch=message.epoch,
        revision=message.revision,
        planner=getattr(message, "planner", 0),
        visits=visits,
    )
