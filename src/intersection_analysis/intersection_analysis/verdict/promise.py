"""Whether an object kept to the bounds of the promise, as docs/objects.md states them.

It shares neither figures nor geometry with the planner.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely

from intersection_core.arrays import Floats
from intersection_core.objects import ObjectKind
from intersection_core.site import Crossing
from intersection_core.trip import Trip

_ANY_WAY = {ObjectKind.PEDESTRIAN: 2.5, ObjectKind.CYCLIST: 6.0, ObjectKind.UNKNOWN: 6.0}
_FASTER, _HASTE, _DRIFT, _MOST_DRIFT, _SWERVE = 1.0, 1.25, 0.5, 0.75, 2.0
_ROAD_EDGE, _KERB = 0.75, 2.0
_TIGHTEST_TURN, _ROUNDING = 5.0, 0.005  # metres


class Passage(NamedTuple):
    """What an object did, from one moment on."""

    times: Floats
    """(n,) from 0."""
    poses: Floats
    """(n, 3)."""
    velocity: Floats
    """At the first."""
    corner: float
    """Metres from the middle of its box."""


def road_of(trips: Iterable[Trip], crossings: Iterable[Crossing]) -> shapely.Geometry:
    parts = []
    for path, spec in {(trip.path, trip.spec) for trip in trips}:
        half = spec.width / 2 + _ROAD_EDGE * min(spec.length / 3, 1.0)
        ahead = np.column_stack([np.cos(path.yaw), np.sin(path.yaw)])
        parts.append(shapely.LineString(path.points).buffer(half))
        front = (path.points + spec.front * ahead)[path.progress + spec.front < path.length]
        parts += [shapely.LineString(front).buffer(half)] if len(front) > 1 else []
    for crossing in crossings:
        ends = np.array(crossing.points)
        ends += np.outer([-1, 1], ends[1] - ends[0]) * _KERB / crossing.length
        parts.append(shapely.LineString(ends).buffer(crossing.width / 2, cap_style="flat"))
    return shapely.union_all(parts)


def broken_bound(
    kind: ObjectKind, passage: Passage, road: shapely.Geometry, is_parked: bool
) -> str:
    """In words, or nothing."""
    times, places, velocity = passage.times, passage.poses[:, :2], passage.velocity
    speed = float(np.hypot(*velocity))
    if kind == ObjectKind.OBSTACLE or (is_parked and kind == ObjectKind.VEHICLE):
        return "it moved off" if np.hypot(*(places - places[0]).T).max() > _ROUNDING else ""
    begin, hasty = shapely.Point(places[0]), _HASTE * velocity
    on_road_from = 0.0 if road.intersects(begin) else np.inf
    if on_road_from and speed and len(places) > 1:
        met = shapely.LineString([places[0], places[0] + hasty * times[-1]]).intersection(road)
        on_road_from = np.inf if met.is_empty else begin.distance(met) / (_HASTE * speed)
    free = np.maximum(times - on_road_from, 0.0)
    on_course = times if kind == ObjectKind.VEHICLE else times - free
    ends = places[0] + np.outer(on_course, hasty)
    courses = shapely.linestrings(np.stack([np.broadcast_to(places[0], ends.shape), ends], axis=1))
    off = shapely.distance(shapely.points(places), courses)
    if kind == ObjectKind.VEHICLE:
        off -= _SWERVE * free * free / 2
    else:
        fastest = max(_ANY_WAY[kind], speed + _FASTER, _HASTE * speed)
        off = np.minimum(off, np.hypot(*(places - ends).T) - fastest * free)
    off = np.maximum(off, 0.0) + passage.corner * _excess_turn(kind, passage, free)
    outside = off > np.minimum(_DRIFT * on_course, _MOST_DRIFT) + _ROUNDING
    if not outside.any():
        return ""
    is_free = kind != ObjectKind.VEHICLE and free[outside.argmax()] > 0
    return "it was faster than its bound" if is_free else "it left its course"


def _excess_turn(kind: ObjectKind, passage: Passage, free: Floats) -> Floats:
    """In radians, after so many seconds on the road. A box is the same from either end."""
    turned = np.arcsin(np.abs(np.sin(passage.poses[:, 2] - passage.poses[0, 2])))
    if kind != ObjectKind.VEHICLE:
        return np.where(free > 0, 0.0, turned)
    speed = max(float(np.hypot(*passage.velocity)), 1e-9)
    rolled = speed * free + _SWERVE * free * free / 2
    excess: Floats = turned - np.minimum(rolled / _TIGHTEST_TURN, _SWERVE * free / speed)
    return excess.clip(0.0)
