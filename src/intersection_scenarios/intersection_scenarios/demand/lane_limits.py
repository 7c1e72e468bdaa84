"""The speed limits of a route's lanes, placed along its path."""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.path import Path
from intersection_core.stretch import Stretch
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.routes import Route

_DETOUR_WEIGHT = 0.1  # enough to tell apart two passes of one place


class _Part(NamedTuple):
    """A road, or the way across a junction."""

    beginning: Floats
    length: float
    speed_limit: float


def limits_along(
    graph: LaneGraph, lanes: Route, points: Floats, car: VehicleSpec
) -> tuple[float, tuple[Stretch, ...]]:
    """The highest limit, and a stretch wherever it is lower."""
    parts = _parts(graph, lanes)
    highest = max(part.speed_limit for part in parts)
    if all(part.speed_limit == highest for part in parts):
        return highest, ()
    path = Path.through(points, car)
    stretches, start = [], 0.0
    runs = [list(run) for _, run in groupby(parts, lambda part: part.speed_limit)]
    for run, following in zip(runs, [*runs[1:], []], strict=True):
        end = float(math.ceil(path.length))
        if following:
            expected = start + sum(part.length for part in run)
            end = _progress_at(path, following[0].beginning, expected)
        if run[0].speed_limit < highest and start < min(end, path.length):
            stretches.append(Stretch(start, end, run[0].speed_limit))
        start = end
    return highest, tuple(stretches)


def _parts(graph: LaneGraph, lanes: Route) -> list[_Part]:
    """A junction has the lower limit of the roads on either side, and a lane change of its lanes.

    The speed that SUMO gives a junction's lane stands for its curve, which the planner sees itself.
    """
    groups = [list(ids) for _, ids in groupby(lanes, lambda id: graph.lanes[id].junction)]
    limits = [min(graph.lanes[id].speed_limit for id in ids) for ids in groups]
    parts = []
    for k, ids in enumerate(groups):
        first = graph.lanes[ids[0]]
        if first.junction is None:
            parts.append(_Part(first.centre[0], first.length, limits[k]))
        else:
            parts.append(_Part(first.centre[0], graph.length(ids), min(limits[k - 1 : k + 2])))
    return parts


def _progress_at(path: Path, place: Floats, expected: float) -> float:
    mismatch = np.hypot(*(path.points - place).T) + _DETOUR_WEIGHT * abs(path.progress - expected)
    return round(float(path.progress[mismatch.argmin()]), 2)
