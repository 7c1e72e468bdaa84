"""The road as the planner knows it: the paths that it has lately heard of, and the crossings."""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import compress, pairwise

import numpy as np

from intersection_core.arrays import Bools, Floats
from intersection_core.site import Crossing
from intersection_core.trip import Trip
from intersection_planner.conflicts.footprint import sweep_of
from intersection_planner.objects.bounds import KERB, ROAD_EDGE
from intersection_planner.objects.geometry import cells_across, cells_on

_REMEMBERED_FOR = 120.0  # seconds
_MOST_REMEMBERED = 64
_SAMPLES_A_PIECE = 8
_BEYOND_THE_ENDS = 50.0  # metres, for a car
_QUEUE = 4  # vehicle lengths
_SWING = 0.01  # metres
_SET_BACK = 2  # cells


def box_between(begin: Sequence[float], end: Sequence[float], width: float = 0.0) -> list[float]:
    (x, y), (to_x, to_y) = begin, end
    yaw, length = math.atan2(to_y - y, to_x - x), math.dist(begin, end)
    return [(x + to_x) / 2, (y + to_y) / 2, math.cos(yaw), math.sin(yaw), length / 2, width / 2]


def crossing_box(crossing: Crossing, beyond_ends: float = 0.0) -> Floats:
    box = np.array([box_between(crossing.points[0], crossing.points[1], crossing.width)])
    box[0, 4] += beyond_ends
    return box


def _ground_of(trip: Trip) -> Floats:
    """Along the path, and in curves also where the front runs wide or a railed body cuts in."""
    path, spec = trip.path, trip.spec
    samples = np.append(np.arange(0, len(path.yaw) - 1, _SAMPLES_A_PIECE), len(path.yaw) - 1)
    axle, yaw = path.points[samples], path.yaw[samples]
    lever = -spec.length / 2 if trip.on_rail else spec.front
    front = axle + lever * np.column_stack([np.cos(yaw), np.sin(yaw)])
    off_path = np.hypot(*(front - path.poses(path.progress[samples] + lever)[:, :2]).T)
    swings = np.maximum(off_path[1:], off_path[:-1]) > _SWING * spec.scale
    pieces = [*pairwise(axle.tolist()), *compress(pairwise(front.tolist()), swings)]
    half_width = spec.width / 2 + ROAD_EDGE * spec.scale
    return np.array([[*box_between(*piece), half_width] for piece in pieces])


class Way:
    """One path, as vehicles of one size sweep it."""

    def __init__(self, trip: Trip, margin: float, crossings: Sequence[Crossing]) -> None:
        self.margin = margin
        self.used_at, self._queue = -math.inf, _QUEUE * trip.spec.length
        beyond = _BEYOND_THE_ENDS * trip.spec.scale
        self.sweep = sweep_of(trip, margin, -beyond, trip.path.length + beyond)
        self._own = sweep_of(trip, margin, 0.0, 0.0)
        self.ground = _ground_of(trip)
        self.crossings: dict[str, list[tuple[float, float]]] = {}
        """From where to where its body is on each."""
        self._obstructs = np.zeros(len(self._own.cells), dtype=bool)
        for crossing in crossings:
            touched = cells_on(self._own.cells, crossing_box(crossing))
            self._obstructs |= touched
            if touched.any():
                self.crossings[crossing.id] = self._spans(touched)
        self._compared: set[int] = set()
        self._not_for_waiting: list[tuple[float, float]] | None = None
        self.number = 0

    def clear_place(self, progress: float, ways: Iterable["Way"], with_queue: bool) -> float:
        """The last up to this, at which a vehicle is on no crossing and in no other lane's way.

        `with_queue`, nor are the first few behind it.
        """
        for other in ways:
            if other.number not in self._compared:
                self._compared.add(other.number)
                runs = other._own.runs_of(self._own)
                self._obstructs |= cells_across(self._own.cells, other._own.cells, runs)
                self._not_for_waiting = None
        if self._not_for_waiting is None:
            self._not_for_waiting = self._joined_to_crossings(self._spans(self._obstructs))
        for begin, end in reversed(self._not_for_waiting):
            if begin < progress <= end + self._queue * with_queue:
                progress = begin
        return progress

    def _joined_to_crossings(self, spans: list[tuple[float, float]]) -> list[tuple[float, float]]:
        """A queue that formed just beyond a crossing would stand on it."""
        ends = {end for each in self.crossings.values() for _, end in each}
        for k, ((begin, end), (next_begin, _)) in enumerate(pairwise(spans)):
            if end in ends and next_begin - end < self._queue:
                spans[k] = begin, max(end, next_begin)
        return spans

    def _spans(self, cells: Bools) -> list[tuple[float, float]]:
        """A little wider, as vehicles stop short and seem further on than they are."""
        edges = self._own.edges
        changes = np.flatnonzero(np.diff(cells, prepend=False, append=False))
        spare = _SET_BACK * (edges[1] - edges[0])
        return [
            (float(edges[begin] - spare), float(edges[end] + 2 * spare))
            for begin, end in changes.reshape(-1, 2)
        ]


class Road:
    def __init__(self, margin: float, crossings: Sequence[Crossing]) -> None:
        self.margin, self._crossings = margin, crossings
        self._ways: dict[Hashable, Way] = {}
        self._made = 0
        self._ground: Floats | None = None

    def way_of(self, trip: Trip, now: float) -> Way:
        spec = trip.spec
        key = trip.path, spec.length, spec.width, spec.rear_overhang, spec.side_doubt
        if (way := self._ways.get(key)) is None:
            way = self._ways[key] = Way(trip, self.margin, self._crossings)
            self._made += 1
            way.number, self._ground = self._made, None
        way.used_at = now
        return way

    def forget_unused(self, now: float) -> None:
        unused = [
            (way.used_at, way.number, k) for k, way in self._ways.items() if way.used_at < now
        ]
        for place, (used_at, _, key) in enumerate(sorted(unused, reverse=True)):
            if place >= _MOST_REMEMBERED or now - used_at > _REMEMBERED_FOR:
                del self._ways[key]
                self._ground = None

    def clear_place(self, way: Way, progress: float, with_queue: bool = False) -> float:
        return way.clear_place(progress, self._ways.values(), with_queue)

    @property
    def ground(self) -> Floats:
        """Boxes, each with a seventh figure by which it is grown."""
        if self._ground is None:
            marked = [np.append(crossing_box(each, KERB), 0.0) for each in self._crossings]
            ways = (way.ground for way in self._ways.values())
            self._ground = np.vstack([np.empty((0, 7)), *marked, *ways])
        return self._ground
