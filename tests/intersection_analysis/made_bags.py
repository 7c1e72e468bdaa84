"""Bags as `ros2 bag record` leaves them on real vehicles, of motion that is known exactly.

Two cars cross at right angles at 2 m/s, each on a path of 40 m with the crossing in its middle.
"""

import math
import sqlite3
from contextlib import closing

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from harness import ROOT

EPOCH = 1_790_000_000.123
SPEED = 2.0
CAR = {
    "length": 4.0,
    "width": 2.0,
    "wheelbase": 2.5,
    "rear_overhang": 1.0,
    "max_speed": SPEED,
    "max_accel": 3.0,
    "max_decel": 4.0,
    "max_steer": 0.6,
    "max_steer_rate": 0.4,
    "max_lateral_accel": 3.0,
}
OURS = "intersection_msgs/msg/"

TYPES = get_typestore(Stores.ROS2_JAZZY)
for file in (ROOT / "src/intersection_msgs/msg").glob("*.msg"):
    TYPES.register(get_types_from_msg(file.read_text(), OURS + file.stem))


def message(kind, /, **given):
    """Every field that is not given is zero."""
    for name, (node, detail) in TYPES.fielddefs[kind][1]:
        if node == Nodetype.SEQUENCE:
            given.setdefault(name, [])
        if name not in given:
            given[name] = (
                message(detail) if node == Nodetype.NAME else "" if "string" in detail else 0
            )
    return TYPES.types[kind](**given)


def header(time, frame="map"):
    whole, nanoseconds = divmod(round(time * 1e9), 10**9)
    stamp = message("builtin_interfaces/msg/Time", sec=whole, nanosec=nanoseconds)
    return message("std_msgs/msg/Header", stamp=stamp, frame_id=frame)


def state(time, **values):
    return message(OURS + "VehicleState", header=header(time), **values)


def crossing(lag, rate=30, speed=SPEED, aside=0.0):
    """(topic, time, message). The northbound car starts `lag` seconds after the eastbound one."""
    for name, yaw, begins in (("east", 0.0, EPOCH), ("north", math.pi / 2, EPOCH + lag)):
        ahead, left = (
            np.array([math.cos(yaw), math.sin(yaw)]),
            np.array([-math.sin(yaw), math.cos(yaw)]),
        )
        space = f"fleet/{name}"
        yield (
            "/vehicles",
            begins,
            message(OURS + "VehicleInfo", id=name, ns=space, leaves=True, **CAR),
        )
        poses = [message("geometry_msgs/msg/PoseStamped") for _ in range(2)]
        for pose, along in zip(poses, (-20, 20), strict=True):
            pose.pose.position.x, pose.pose.position.y = along * ahead
        yield f"/{space}/path", begins, message("nav_msgs/msg/Path", header=header(0), poses=poses)
        for k in range(math.ceil(40 / speed * rate) + 2):
            along, time = speed * k / rate - 20, begins + k / rate
            x, y = along * ahead + aside * left
            moved = state(time, x=x, y=y, yaw=yaw, speed=speed, left=bool(along > 20))
            yield f"/{space}/state", time, moved


def write_bag(folder, entries, storage=StoragePlugin.MCAP, definitions=True):
    connections = {}
    with Writer(folder, version=9, storage_plugin=storage) as writer:
        for topic, time, content in sorted(entries, key=lambda entry: entry[1]):
            kind = content.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=TYPES)
            writer.write(connections[topic], round(time * 1e9), TYPES.serialize_cdr(content, kind))
    if not definitions:
        # As ROS 2 wrote them up to Humble.
        with closing(sqlite3.connect(next(folder.glob("*.db3")))) as database, database:
            database.execute("DROP TABLE message_definitions")
            database.execute("UPDATE schema SET schema_version = 3")
    return folder
