"""Take this system's messages out of a rosbag2, as plain objects."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Connection, MessageDefinitionFormat
from rosbags.rosbag2 import Reader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from intersection_core import topics
from intersection_core.arrays import Floats
from intersection_core.contract import FRAME
from intersection_core.errors import InputError
from intersection_core.messages import Phase, TrackerStatus, VehicleState
from intersection_core.plan import Passing, Plan
from scenario_sim.analysis import bag_context

_OURS = "intersection_msgs/msg/"
_WANTED = {
    topics.VEHICLES[1:]: f"{_OURS}VehicleInfo",
    topics.PLAN[1:]: f"{_OURS}CoordinationPlan",
    topics.PATH: "nav_msgs/msg/Path",
    topics.STATE: f"{_OURS}VehicleState",
    topics.CONTROL: f"{_OURS}ControlInput",
    topics.STATUS: f"{_OURS}TrackerStatus",
    topics.CLEARANCE: f"{_OURS}Clearance",
}


@dataclass
class VehicleTopics:
    info: Any = None
    path: Floats | None = None
    path_changed: bool = False
    states: list[VehicleState] = field(default_factory=list)
    controls: list[tuple[float, float, float]] = field(default_factory=list)
    statuses: list[TrackerStatus] = field(default_factory=list)


@dataclass
class BagTopics:
    vehicles: defaultdict[str, VehicleTopics] = field(
        default_factory=lambda: defaultdict(VehicleTopics)
    )
    """By namespace."""
    plans: list[Plan] = field(default_factory=list)
    margin: float | None = None
    context: bag_context.Context | None = None
    unusable: Counter[str] = field(default_factory=Counter)
    """How many messages were passed over, by topic and reason."""


def read_topics(bag: Path) -> BagTopics:
    found = BagTopics()
    try:
        with Reader(bag) as reader:
            wanted = [c for c in reader.connections if _WANTED.get(_name(c)) == c.msgtype]
            types = _types(wanted)
            # Given no connections, the reader would yield them all.
            for connection, _, data in reader.messages(wanted) if wanted else ():
                _sort_in(found, connection, types.deserialize_cdr(data, connection.msgtype))
            found.context = bag_context.read(reader.storage.metadata.custom or {})
    # A damaged file raises whatever its decompressor, database or decoder does.
    except Exception as error:
        reason = " ".join(str(error).split()) or type(error).__name__
        raise InputError(f"cannot read the bag {bag}: {reason}") from None
    return found


def _name(connection: Connection) -> str:
    return connection.topic.rpartition("/")[2]


def _types(connections: list[Connection]) -> Typestore:
    """The bag's own definitions where it has them, and else this version's."""
    definitions: dict[str, Any] = {}
    for file in (Path(__file__).parent / "assets").glob("*.msg"):
        definitions |= get_types_from_msg(file.read_text(encoding="utf-8"), _OURS + file.stem)
    for name, embedded in {c.msgtype: c.msgdef for c in connections}.items():
        if embedded.format == MessageDefinitionFormat.MSG and embedded.data:
            definitions |= get_types_from_msg(embedded.data, name)
    types = get_typestore(Stores.ROS2_JAZZY)
    types.register({name: fields for name, fields in definitions.items() if _OURS in name})
    return types


def _sort_in(found: BagTopics, connection: Connection, message: Any) -> None:
    namespace, name = connection.topic.rpartition("/")[0].strip("/"), _name(connection)
    time, frame = (
        message.header.stamp.sec + message.header.stamp.nanosec / 1e9,
        message.header.frame_id,
    )
    if connection.topic == topics.VEHICLES:
        found.vehicles[message.ns.strip("/")].info = message
    elif connection.topic == topics.PLAN and not message.error:
        found.plans.append(_plan(message, time))
    elif name == topics.CLEARANCE:
        found.margin = message.margin
    elif name == topics.PATH and frame != FRAME:
        found.unusable[f"{connection.topic}, as it is in frame {frame!r}"] += 1
    elif name == topics.PATH:
        places = [pose.pose.position for pose in message.poses]
        log, path = found.vehicles[namespace], np.array([(place.x, place.y) for place in places])
        log.path_changed |= log.path is not None and not np.array_equal(log.path, path)
        log.path = path
    elif name == topics.STATE:
        values = (getattr(message, part) for part in VehicleState._fields[1:-1])
        state = VehicleState._make([time, *values, frame])
        if defect := state.defect():
            found.unusable[f"{connection.topic}, as {defect}"] += 1
        else:
            found.vehicles[namespace].states.append(state)
    elif name == topics.CONTROL:
        found.vehicles[namespace].controls.append((time, message.accel, message.steer_rate))
    elif name == topics.STATUS:
        values = (getattr(message, part) for part in TrackerStatus._fields[2:])
        phase = Phase(min(message.phase, max(Phase)))
        found.vehicles[namespace].statuses.append(TrackerStatus._make([time, phase, *values]))


def _plan(message: Any, time: float) -> Plan:
    vehicles = message.vehicles
    return Plan(
        vehicles=tuple(vehicle.id for vehicle in vehicles),
        trips=tuple(vehicle.trip for vehicle in vehicles),
        times=np.array(message.times),
        progress=np.reshape([v.progress for v in vehicles], (len(vehicles), len(message.times))).T,
        alpha=np.array([vehicle.alpha for vehicle in vehicles]).T,
        passing_order=tuple(
            Passing._make(getattr(passing, part) for part in Passing._fields)
            for passing in message.passing_order
        ),
        start_time=time,
    )
