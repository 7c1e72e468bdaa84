"""Road users that do not take part, and the ground that is kept free for them.

Each class mirrors the ROS message of the same name, where its fields are described.
"""

import math
from enum import IntEnum
from typing import NamedTuple

Point = tuple[float, float]


class ObjectKind(IntEnum):
    UNKNOWN = 0
    PEDESTRIAN = 1
    CYCLIST = 2
    VEHICLE = 3
    OBSTACLE = 4


USUAL_RADIUS = {
    ObjectKind.UNKNOWN: 0.5,
    ObjectKind.PEDESTRIAN: 0.3,
    ObjectKind.CYCLIST: 0.8,
    ObjectKind.VEHICLE: 2.0,
    ObjectKind.OBSTACLE: 0.5,
}
"""Metres, for one whose size is not given."""


class TrackedObject(NamedTuple):
    id: str
    kind: ObjectKind
    x: float
    y: float
    yaw: float = 0.0
    vx: float = math.nan
    vy: float = math.nan
    radius: float = 0.0
    length: float = 0.0
    width: float = 0.0
    position_noise: float = 0.0


class AreaKind(IntEnum):
    REACH = 0
    OPEN_CROSSING = 1
    CLOSED_CROSSING = 2
    UNWATCHED = 3


class Area(NamedTuple):
    kind: AreaKind
    id: str
    corners: tuple[Point, ...]
    radius: float = 0.0


class KeptFree(NamedTuple):
    objects: tuple[TrackedObject, ...] = ()
    areas: tuple[Area, ...] = ()
