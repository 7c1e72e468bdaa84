"""Where on its path a vehicle enters and leaves, and how fast it may enter."""

import math
from collections.abc import Collection
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from intersection_core.path import Path
from intersection_core.speed_limits import (
    planned_stopping_distance,
    speed_for_stretches,
    speed_limits,
)
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.demand.ways import Course, Way
from intersection_scenarios.maps.remarks import Remark

# For a car; they shrink with a smaller vehicle.
_SPEED_STEP = 2.0
_ROOM_TO_SPARE = 2.0
_INSET = 0.1  # metres from a lane's beginning to the rear bumper of a vehicle that SUMO inserts
_MOVED = "{} of the vehicles enter or leave elsewhere on the edge, to fit on their path"


class Ends(NamedTuple):
    start: float
    goal: float
    """Both are the rear axle's progress."""
    speed: float
    """The highest from which it can keep to the limits, and wait short of a junction."""
    remarks: tuple[Remark, ...]


def ends_of(
    course: Course,
    way: Way,
    spec: VehicleSpec,
    places: tuple[float | None, float | None],
    contested: Collection[str],
) -> Ends:
    """`places` are departPos and arrivalPos: the front bumper's, along the first and last lane.

    As in SUMO, it otherwise starts with its body on the first lane, and arrives at the last's end.
    """
    graph, lanes = course
    spec = replace(spec, max_speed=min(spec.max_speed, way.speed_limit))
    path = Path.through(way.points, spec)
    first, last = graph.lanes[lanes[0]], graph.lanes[lanes[-1]]
    nearest = np.hypot(*(path.points - first.centre[0]).T).argmin()
    beginning = 0.0 if lanes == way.lanes else float(path.progress[nearest])
    front = _along(course, lanes[0], places[0], _INSET * spec.scale + spec.length)
    short = last.length - _along(course, lanes[-1], places[1], last.length)
    wished = beginning + front - spec.front, path.length - short - spec.front
    start, goal = round(max(wished[0], beginning), 2), round(wished[1], 2)
    if goal <= start:  # The route is no longer than the vehicle.
        start, goal = round(beginning, 2), math.floor(100 * path.length) / 100
    moved = zip(("departPos", "arrivalPos"), places, wished, (start, goal), strict=True)
    remarks = [
        Remark(_MOVED, key) for key, at, a, b in moved if at is not None and abs(a - b) > 0.1
    ]
    planned = float(np.interp(start, path.progress, speed_limits(path, spec, way.stretches)))
    allowed = min(spec.max_speed, speed_for_stretches(way.stretches, spec, start))
    speed = math.floor(100 * min(planned, allowed) + 1e-6) / 100
    if any(lane in contested for lane in lanes):
        approach = graph.length(takewhile(lambda lane: lane not in contested, lanes))
        room = approach - (start - beginning) - spec.front - _ROOM_TO_SPARE * spec.scale
        step = _SPEED_STEP * spec.scale
        while speed > 0 and planned_stopping_distance(speed, spec) > room:
            speed = round((math.ceil(speed / step - 1e-3) - 1) * step, 4)
    return Ends(start, goal, min(speed, allowed), tuple(remarks))


def _along(course: Course, id: str, place: float | None, otherwise: float) -> float:
    """In metres of the lane as it is drawn. A negative place counts from its end."""
    drawn, network = course.graph.lanes[id].length, course.graph.network
    if place is None or not drawn:
        return min(otherwise, drawn)
    share = place / (network.stated_length(id, drawn) if network else drawn)
    return drawn * min(max(share if place >= 0 else 1 + share, 0.0), 1.0)
