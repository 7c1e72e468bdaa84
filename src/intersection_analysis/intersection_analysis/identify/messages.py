"""Find one vehicle's odometry and commands in a bag, and take their numbers out."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Connection
from rosbags.rosbag2 import Reader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from intersection_analysis.bags.topics import parts_of, reading
from intersection_analysis.identify.drive import Request
from intersection_core.arrays import Floats
from intersection_core.decoding import time_of
from intersection_core.errors import InputError
from intersection_core.topics import CLOCK

_ODOMETRY = "nav_msgs/msg/Odometry"
_CLOCK = "rosgraph_msgs/msg/Clock"
_ACKERMANN = "ackermann_msgs/msg/AckermannDrive"
_TWIST = "geometry_msgs/msg/Twist"
_COMMANDS = (f"{_ACKERMANN}Stamped", _ACKERMANN, f"{_TWIST}Stamped", _TWIST)
_ACKERMANN_FIELDS = ("steering_angle", "steering_angle_velocity", "speed", "acceleration", "jerk")

Row = tuple[float, ...]


@dataclass(frozen=True)
class Topic:
    name: str
    kind: str
    receipts: Floats
    stamps: Floats
    """Zero where there is none."""
    values: Floats
    """Of odometry: x, y, the quaternion with w first, forward and leftward speed, yaw rate.

    Of commands: the speed, and the steering angle or yaw rate.
    """

    def only(self, rows: Any) -> "Topic":
        return Topic(
            self.name, self.kind, self.receipts[rows], self.stamps[rows], self.values[rows]
        )


def read_messages(bag: Path, request: Request) -> tuple[Topic, Topic, Topic | None]:
    """Odometry, commands and the simulated clock, each in the order of receipt."""
    _check_is_bag(bag)
    with ExitStack() as stack:
        with reading(bag):
            readers = [stack.enter_context(Reader(part)) for part in parts_of(bag)[0]]
        kinds = {c.topic: c.msgtype for reader in readers for c in reader.connections if c.msgcount}
        odometry = _choose(bag, kinds, (_ODOMETRY,), request.odometry_topic, request, "odometry")
        commands = _choose(bag, kinds, _COMMANDS, request.drive_topic, request, "drive")
        _check_same_vehicle(bag, odometry, commands, request)
        rows: dict[str, list[Row]] = {odometry: [], commands: []}
        if kinds.get(CLOCK) == _CLOCK:
            rows[CLOCK] = []
        with reading(bag):
            types = _types()
            for reader in readers:
                wanted = [c for c in reader.connections if c.topic in rows]
                _read_rows(reader, wanted, types, rows)
    found = {name: _topic(name, kinds[name], each) for name, each in rows.items()}
    return found[odometry], found[commands], found.get(CLOCK)


def _check_is_bag(bag: Path) -> None:
    if not bag.exists():
        raise InputError(f"{bag} does not exist")
    if not ((bag / "metadata.yaml").is_file() or bag.suffix in (".mcap", ".db3")):
        raise InputError(
            f"{bag} is not a bag's folder (with metadata.yaml), or a .mcap or .db3 file"
        )


def _choose(
    bag: Path,
    kinds: dict[str, str],
    wanted: tuple[str, ...],
    named: str,
    request: Request,
    role: str,
) -> str:
    candidates = sorted(topic for topic, kind in kinds.items() if kind in wanted)
    if not candidates:
        types = " or ".join(kind.rpartition("/")[2] for kind in wanted)
        raise InputError(f"{bag} has no message of type {types}; record the {role} topic too")
    within = f"/{request.vehicle}/" if request.vehicle else "/"
    if named:
        fitting = [topic for topic in candidates if topic in (named, within + named)]
    else:
        # A vehicle that was recorded outside any namespace can still be given a name.
        outside = [topic for topic in candidates if topic.count("/") == 1]
        fitting = [topic for topic in candidates if topic.startswith(within)] or outside
    if len(fitting) == 1:
        return fitting[0]
    listed = ", ".join(map(repr, fitting or candidates))
    if fitting:
        raise InputError(
            f"{bag} has several {role} topics: {listed}; choose with --vehicle or --{role}-topic"
        )
    sought = repr(named) if named else f"under {within!r}"
    raise InputError(f"{bag} has no {role} topic {sought}, only {listed}; see --{role}-topic")


def _check_same_vehicle(bag: Path, odometry: str, commands: str, request: Request) -> None:
    tops = {topic.split("/")[1] if topic.count("/") > 1 else "" for topic in (odometry, commands)}
    named = request.odometry_topic or request.drive_topic
    if request.vehicle and not named and len(tops) > 1:
        raise InputError(
            f"{bag}: {odometry!r} and {commands!r} may be of different vehicles; "
            "name them with --odometry-topic and --drive-topic"
        )


def _types() -> Typestore:
    """These types have never changed, so the bag need not define them."""
    types = get_typestore(Stores.ROS2_JAZZY)
    plain = "\n".join(f"float32 {name}" for name in _ACKERMANN_FIELDS)
    types.register(get_types_from_msg(plain, _ACKERMANN))
    stamped = "std_msgs/Header header\nackermann_msgs/AckermannDrive drive"
    types.register(get_types_from_msg(stamped, f"{_ACKERMANN}Stamped"))
    return types


def _read_rows(
    reader: Reader, wanted: list[Connection], types: Typestore, rows: dict[str, list[Row]]
) -> None:
    # Given no connections, the reader would yield them all.
    for connection, nanoseconds, data in reader.messages(wanted) if wanted else ():
        message = types.deserialize_cdr(data, connection.msgtype)
        rows[connection.topic].append((nanoseconds / 1e9, *_ROWS[connection.msgtype](message)))


def _topic(name: str, kind: str, rows: list[Row]) -> Topic:
    table = np.array(sorted(rows, key=lambda row: row[0]))
    return Topic(name, kind.rpartition("/")[2], table[:, 0], table[:, 1], table[:, 2:])


def _odometry(message: Any) -> Row:
    pose, twist = message.pose.pose, message.twist.twist
    place, turn = pose.position, pose.orientation
    rates = twist.linear.x, twist.linear.y, 0.0 if math.isnan(twist.angular.z) else twist.angular.z
    return time_of(message), place.x, place.y, turn.w, turn.x, turn.y, turn.z, *rates


def _ackermann(drive: Any, stamp: float = 0.0) -> Row:
    return stamp, drive.speed, drive.steering_angle


def _twist(twist: Any, stamp: float = 0.0) -> Row:
    return stamp, twist.linear.x, twist.angular.z


_ROWS: dict[str, Callable[[Any], Row]] = {
    _ODOMETRY: _odometry,
    _CLOCK: lambda message: (message.clock.sec + message.clock.nanosec / 1e9,),
    _ACKERMANN: _ackermann,
    f"{_ACKERMANN}Stamped": lambda message: _ackermann(message.drive, time_of(message)),
    _TWIST: _twist,
    f"{_TWIST}Stamped": lambda message: _twist(message.twist, time_of(message)),
}
