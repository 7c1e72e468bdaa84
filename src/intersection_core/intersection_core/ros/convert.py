"""Between ROS messages and the plain objects. What needs no ROS comes from `decoding`."""

from array import array
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped, Quaternion
from intersection_msgs import msg
from nav_msgs.msg import Path as PathMessage
from std_msgs.msg import Header
from transforms3d.euler import euler2quat

from intersection_core import decoding
from intersection_core.arrays import Floats
from intersection_core.contract import FRAME
from intersection_core.errors import InputError
from intersection_core.messages import Clearance, Control, TrackerStatus, VehicleState
from intersection_core.objects import KeptFree, TrackedObject
from intersection_core.plan import Plan
from intersection_core.smoothing import chord_yaws
from intersection_core.stretch import Stretch
from intersection_core.trip import Trip


def stamp(seconds: float) -> Time:
    whole, nanoseconds = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def header(seconds: float, frame: str = FRAME) -> Header:
    return Header(stamp=stamp(seconds), frame_id=frame)


def quaternion(yaw: float) -> Quaternion:
    w, x, y, z = euler2quat(0.0, 0.0, yaw).tolist()
    return Quaternion(x=x, y=y, z=z, w=w)


def _doubles(values: Floats) -> "array[float]":
    return array("d", values.tolist())


def _to_message(kind: Any, plain: Control | Clearance | TrackerStatus) -> Any:
    values = plain._asdict()
    return kind(header=header(values.pop("time")), **values)


def state_to_message(state: VehicleState) -> msg.VehicleState:
    values = state._asdict()
    return msg.VehicleState(header=header(values.pop("time"), values.pop("frame")), **values)


def control_to_message(control: Control) -> msg.ControlInput:
    return _to_message(msg.ControlInput, control)


def clearance_to_message(clearance: Clearance) -> msg.Clearance:
    return _to_message(msg.Clearance, clearance)


def status_to_message(status: TrackerStatus, prediction: Floats | None = None) -> msg.TrackerStatus:
    message = _to_message(msg.TrackerStatus, status)
    if prediction is not None:
        message.predicted_x = _doubles(prediction[:, 0])
        message.predicted_y = _doubles(prediction[:, 1])
    return message


def _object_messages(objects: Iterable[TrackedObject]) -> list[msg.TrackedObject]:
    return [
        msg.TrackedObject(
            id=each.id,
            kind=int(each.kind),
            **{name: float(getattr(each, name)) for name in TrackedObject._fields[2:]},
        )
        for each in objects
    ]


def objects_to_message(
    objects: Iterable[TrackedObject], time: float, sensor: str = "", age: float = 0.0
) -> msg.TrackedObjects:
    return msg.TrackedObjects(
        header=header(time), sensor=sensor, age=float(age), objects=_object_messages(objects)
    )


def kept_free_to_message(kept: KeptFree, time: float) -> msg.KeptFree:
    areas = [
        msg.Area(
            kind=int(area.kind),
            id=area.id,
            x=[x for x, _ in area.corners],
            y=[y for _, y in area.corners],
            radius=float(area.radius),
        )
        for area in kept.areas
    ]
    return msg.KeptFree(header=header(time), objects=_object_messages(kept.objects), areas=areas)


def path_to_message(points: Floats, time: float = 0.0) -> PathMessage:
    message = PathMessage(header=header(time))
    yaws = chord_yaws(points).tolist()
    for (x, y), yaw in zip(points.tolist(), [*yaws, yaws[-1]], strict=True):
        pose = PoseStamped(header=message.header)
        pose.pose.position.x, pose.pose.position.y = x, y
        pose.pose.orientation = quaternion(yaw)
        message.poses.append(pose)
    return message


def stretches_to_messages(stretches: Iterable[Stretch]) -> list[msg.Stretch]:
    return [msg.Stretch(**stretch._asdict()) for stretch in stretches]


def trip_to_info(trip: Trip, namespace: str, time: float = 0.0) -> msg.VehicleInfo:
    return msg.VehicleInfo(
        header=header(time),
        id=trip.id,
        ns=namespace,
        start=trip.start,
        goal=trip.goal,
        leaves=trip.leaves,
        stretches=stretches_to_messages(trip.stretches),
        **{name: float(value) for name, value in asdict(trip.spec).items()},
    )


def trip_on_path(info: msg.VehicleInfo, frame: str, points: Floats) -> Trip:
    if frame != FRAME:
        raise InputError(f"vehicle {info.id}: its path is in frame {frame!r}, not {FRAME!r}")
    return decoding.trip_from_info(info.id, info, points)


def plan_to_message(plan: Plan) -> msg.CoordinationPlan:
    return msg.CoordinationPlan(
        header=header(plan.start_time),
        epoch=plan.epoch,
        revision=plan.revision,
        planner=plan.planner,
        visits=plan.visits,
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
