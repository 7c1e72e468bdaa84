"""Whether an object kept to the bounds of the promise, as docs/objects.md states them.

It shares neither figures nor geometry with the planner.
"""

from collections.abc import Iterable

import numpy as np
import shapely

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.objects import ObjectKind
from intersection_core.site import Crossing
from intersection_core.trip import Trip

_ANY_WAY = {ObjectKind.PEDESTRIAN: 2.5, ObjectKind.CYCLIST: 6.0, ObjectKind.UNKNOWN: 6.0}
_FASTER, _HASTE, _DRIFT, _MOST_DRIFT, _SWERVE = 1.0, 1.25, 0.5, 0.75, 2.0
_ROAD_EDGE, _KERB = 0.75, 2.0
_ROUNDING = 0.005  # metres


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
    kind: ObjectKind, places: Floats, velocity: Floats, road: shapely.Geometry, is_parked: bool
) -> str:
    """In words, or nothing. `places` (n, 2) are a control period apart, from where it had this
    velocity."""
    times, speed = CONTROL_PERIOD * np.arange(len(places)), float(np.hypot(*velocity))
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
    outside = off > np.minimum(_DRIFT * on_course, _MOST_DRIFT) + _ROUNDING
    if not outside.any():
        return ""
    is_free = kind != ObjectKind.VEHICLE and free[outside.argmax()] > 0
    return "it was faster than its bound" if is_free else "it left its course"
