"""Between ROS messages and the plain objects."""

from array import array
from dataclasses import asdict, fields
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped, Quaternion
from intersection_msgs import msg
from nav_msgs.msg import Path as PathMessage
from std_msgs.msg import Header
from transforms3d.euler import euler2quat

from intersection_core.arrays import Floats
from intersection_core.contract import FRAME
from intersection_core.errors import InputError
from intersection_core.messages import Clearance, Control, Phase, TrackerStatus, VehicleState
from intersection_core.plan import Passing, Plan
from intersection_core.smoothing import chord_yaws
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec


def stamp(seconds: float) -> Time:
    whole, nanoseconds = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def header(seconds: float, frame: str = FRAME) -> Header:
    return Header(stamp=stamp(seconds), frame_id=frame)


def time_of(message: Any) -> float:
    return float(message.header.stamp.sec + message.header.stamp.nanosec / 1e9)


def quaternion(yaw: float) -> Quaternion:
    w, x, y, z = euler2quat(0.0, 0.0, yaw).tolist()
    return Quaternion(x=x, y=y, z=z, w=w)


def _doubles(values: Floats) -> "array[float]":
    return array("d", values.tolist())


def _to_message(kind: Any, plain: Control | Clearance | TrackerStatus) -> Any:
    values = plain._asdict()
    return kind(header=header(values.pop("time")), **values)


def _values(message: Any, names: tuple[str, ...]) -> list[Any]:
    return [time_of(message), *(getattr(message, name) for name in names[1:])]


def state_to_message(state: VehicleState) -> msg.VehicleState:
    values = state._asdict()
    return msg.VehicleState(header=header(values.pop("time"), values.pop("frame")), **values)


def state_from_message(message: msg.VehicleState) -> VehicleState:
    return VehicleState._make(
        [*_values(message, VehicleState._fields[:-1]), message.header.frame_id]
    )


def control_to_message(control: Control) -> msg.ControlInput:
    return _to_message(msg.ControlInput, control)


def control_from_message(message: msg.ControlInput) -> Control:
    control = Control._make(_values(message, Control._fields))
    return control._replace(stop_steer=tuple(control.stop_steer))


def clearance_to_message(clearance: Clearance) -> msg.Clearance:
    return _to_message(msg.Clearance, clearance)


def clearance_from_message(message: msg.Clearance) -> Clearance:
    return Clearance._make(_values(message, Clearance._fields))


def status_to_message(status: TrackerStatus, prediction: Floats | None = None) -> msg.TrackerStatus:
    message = _to_message(msg.TrackerStatus, status)
    if prediction is not None:
        message.predicted_x = _doubles(prediction[:, 0])
        message.predicted_y = _doubles(prediction[:, 1])
    return message


def status_from_message(message: msg.TrackerStatus) -> TrackerStatus:
    status = TrackerStatus._make(_values(message, TrackerStatus._fields))
    return status._replace(phase=Phase(min(message.phase, max(Phase))))


def path_to_message(points: Floats, time: float = 0.0) -> PathMessage:
    message = PathMessage(header=header(time))
    yaws = chord_yaws(points).tolist()
    for (x, y), yaw in zip(points.tolist(), [*yaws, yaws[-1]], strict=True):
        pose = PoseStamped(header=message.header)
        pose.pose.position.x, pose.pose.position.y = x, y
        pose.pose.orientation = quaternion(yaw)
        message.poses.append(pose)
    return message


def trip_to_info(trip: Trip, namespace: str, time: float = 0.0) -> msg.VehicleInfo:
    return msg.VehicleInfo(
        header=header(time),
        id=trip.id,
        ns=namespace,
        start=trip.start,
        goal=trip.goal,
        leaves=trip.leaves,
        **{name: float(value) for name, value in asdict(trip.spec).items()},
    )


def path_from_message(path: PathMessage) -> tuple[str, Floats]:
    """Its frame and its points."""
    places = [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses]
    return path.header.frame_id, np.array(places)


def trip_from_messages(info: msg.VehicleInfo, path: PathMessage) -> Trip:
    return trip_on_path(info, *path_from_message(path))


def trip_on_path(info: msg.VehicleInfo, frame: str, points: Floats) -> Trip:
    try:
        if frame != FRAME:
            raise InputError(f"its path is in frame {frame!r}, not {FRAME!r}")
        spec = VehicleSpec(
            **{field.name: getattr(info, field.name) for field in fields(VehicleSpec)}
        )
    except InputError as error:
        raise InputError(f"vehicle {info.id}: {error}") from None
    return Trip(info.id, points, spec, start=info.start, goal=info.goal or None, leaves=info.leaves)


def plan_to_message(plan: Plan) -> msg.CoordinationPlan:
    return msg.CoordinationPlan(
        header=header(plan.start_time),
        epoch=plan.epoch,
        revision=plan.revision,
        times=_doubles(plan.times),
        vehicles=[
            msg.VehiclePlan(
                id=vehicle,
                trip=plan.trips[k],
                clock_offset=plan.clock_offsets[k] if plan.clock_offsets else 0.0,
                progress=_doubles(plan.progress[:, k]),
                alpha=_doubles(plan.alpha[:, k]),
            )
            for k, vehicle in enumerate(plan.vehicles)
        ],
        passing_order=[msg.Passing(**passing._asdict()) for passing in plan.passing_order],
    )


def plan_from_message(message: msg.CoordinationPlan) -> Plan:
    times = np.array(message.times)
    for vehicle in message.vehicles:
        if not len(vehicle.progress) == len(vehicle.alpha) + 1 == len(times):
            raise InputError(f"the plan for {vehicle.id} does not match the plan's times")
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
    )
