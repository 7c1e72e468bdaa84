"""Queue vehicles on a junction's approaches so that a plan is sure to exist.

Each vehicle is put where none before it will drive, and parks where it need not pass any of them.
So they can always go one at a time, in the order in which they were placed.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from intersection_core.arrays import Bools, Floats
from intersection_core.errors import InputError
from intersection_core.path import Path
from intersection_core.vehicle import VehicleSpec, place
from intersection_planner.settings import PlannerSettings
from intersection_scenarios.format.vehicles import CORNER_SIDES
from intersection_scenarios.maps.movements import Movement

# Lengths are for a car, and shrink with a smaller vehicle.
# Room beyond the margin, because the planner's rectangles cover more than the bodies do.
_END_ROOM, _SIDE_ROOM = 1.2, 0.1
_STEP = 0.5
_STRIDE = 8
_STOP_LINE_GAP = 1.0


class Queued(NamedTuple):
    movement: Movement
    spec: VehicleSpec
    start: float
    goal: float | None
    """Where it parks; None for one that leaves."""


def queue_vehicles(
    movements: Sequence[Movement],
    specs: Sequence[VehicleSpec],
    random: np.random.Generator,
    *,
    park: bool = False,
    margin: float = PlannerSettings.margin,
) -> list[Queued]:
    """One vehicle for each spec, spread over the entries; fewer if there is no more room."""
    by_entry: dict[str, list[Movement]] = {}
    for movement in movements:
        by_entry.setdefault(movement.entry, []).append(movement)
    road = _Road(park, margin)
    queued: list[Queued] = []
    while by_entry and len(queued) < len(specs):
        entries = list(by_entry)
        for entry in (entries[k] for k in random.permutation(len(entries))):
            if len(queued) == len(specs):
                break
            choices = by_entry[entry]
            spec = specs[len(queued)]
            tries = (road.add(choices[k], spec) for k in random.permutation(len(choices)))
            if vehicle := next(filter(None, tries), None):
                queued.append(vehicle)
            else:
                del by_entry[entry]
    return queued


class _Road:
    """The bodies (n, 4, 2) that the vehicles placed so far sweep, and those in which they park."""

    def __init__(self, park: bool, margin: float) -> None:
        self._park, self._margin = park, margin
        self._swept = _Bodies()
        self._parked = _Bodies()
        self._queue_lengths: dict[str, float] = {}

    def add(self, movement: Movement, spec: VehicleSpec) -> Queued | None:
        try:
            path = Path.through(movement.points, spec)
        except InputError:
            return None
        start = self._free_start(movement, path, spec)
        if start is None:
            return None
        progress = np.append(np.arange(start, path.length, _STEP * spec.scale), path.length)
        bodies = _grown_bodies(path, spec, progress, self._margin)
        goal = None
        if self._park:
            blocked = self._parked.touch(bodies)
            bodies = bodies[: blocked.argmax()] if blocked.any() else bodies
            goal = math.floor(100 * progress[max(len(bodies) - 1, 0)]) / 100
            if goal - spec.rear_overhang < path.length - movement.exit_length:
                return None
            self._parked.add(bodies[-1:])
        self._swept.add(bodies)
        self._queue_lengths[movement.entry] = movement.approach_length - start + spec.rear_overhang
        return Queued(movement, spec, start, goal)

    def _free_start(self, movement: Movement, path: Path, spec: VehicleSpec) -> float | None:
        tail = self._queue_lengths.get(movement.entry)
        step, between = _STEP * spec.scale, 2 * (self._margin + _END_ROOM * spec.scale)
        gap = _STOP_LINE_GAP * spec.scale if tail is None else tail + between
        first = math.floor((movement.approach_length - gap - spec.front) / step)
        starts = (step * np.arange(first, -1, -1.0)).round(4)
        bodies = _grown_bodies(path, spec, starts, self._margin)

        def is_free(k: int) -> bool:
            return not self._swept.touch(bodies[k : k + 1])[0]

        # In strides first, because an approach that others drive along is taken from end to end.
        strides = [*range(0, first, _STRIDE), first] if first >= 0 else []
        free = next(filter(is_free, strides), None)
        if free is None:
            return None
        return float(starts[next(filter(is_free, range(max(free - _STRIDE + 1, 0), free)), free)])


def _grown_bodies(path: Path, spec: VehicleSpec, progress: Floats, margin: float) -> Floats:
    growth = margin + np.array([_END_ROOM * spec.scale, _SIDE_ROOM * spec.scale + spec.side_doubt])
    return place(spec.outline + growth * CORNER_SIDES, path.poses(progress))


class _Bodies:
    def __init__(self) -> None:
        self._corners = np.empty((0, 4, 2))
        self._boxes = np.empty((4, 0))

    def add(self, corners: Floats) -> None:
        self._corners = np.concatenate([self._corners, corners])
        self._boxes = np.hstack([self._boxes, _boxes(corners)])

    def touch(self, corners: Floats) -> Bools:
        """For each of the given bodies, whether it touches any of these."""
        west, south, east, north = _boxes(corners)[:, :, None]
        boxes = self._boxes
        given, own = np.nonzero(
            (west <= boxes[2]) & (south <= boxes[3]) & (east >= boxes[0]) & (north >= boxes[1])
        )
        hits = shapely.intersects(
            shapely.polygons(corners[given]), shapely.polygons(self._corners[own])
        )
        return np.bincount(given[hits], minlength=len(corners)) > 0


def _boxes(corners: Floats) -> Floats:
    return np.vstack([corners.min(axis=1).T, corners.max(axis=1).T])
