"""Pieces of ground, as boxes in the plane."""

import math
from abc import ABC, abstractmethod

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_LIFETIME
from intersection_core.messages import VehicleState
from intersection_core.speed_limits import stopping_distance
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from intersection_planner.conflicts.footprint import sweep_of
from intersection_planner.conflicts.sweep_kernels import first_blocked, swept_boxes


class Patch(ABC):
    """Within a circle. Most are never near anything, so their boxes are found only if they are."""

    def __init__(self, x: float, y: float, radius: float) -> None:
        self.x, self.y, self.radius = x, y, radius

    @abstractmethod
    def boxes(self) -> Floats: ...


class _Along(Patch):
    def __init__(self, trip: Trip, margin: float, begin: float, end: float) -> None:
        x, y, radius = _circle(trip, margin, begin, end)
        super().__init__(x, y, radius)
        self._trip, self._margin, self._begin, self._end = trip, margin, begin, end
        self._boxes: Floats | None = None

    def boxes(self) -> Floats:
        if self._boxes is None:
            sweep = sweep_of(self._trip, self._margin, self._begin, self._end)
            first = sweep.cell_at(self._begin)
            self._boxes = sweep.cells[first : max(sweep.cells_before(self._end), first + 1)]
        return self._boxes


class _Box(Patch):
    def __init__(self, box: Floats) -> None:
        super().__init__(box[0, 0], box[0, 1], math.hypot(box[0, 4], box[0, 5]))
        self._box = box

    def boxes(self) -> Floats:
        return self._box


def patch_along(trip: Trip, margin: float, begin: float, end: float) -> Patch:
    """What a grown body covers from one progress to another."""
    return _Along(trip, margin, begin, end)


def patch_around(spec: VehicleSpec, state: VehicleState, margin: float) -> Patch:
    """Wherever a vehicle in this state can come to rest, however it steers meanwhile."""
    speed = state.fastest if state.fastest > spec.rest_speed else 0.0
    ahead = stopping_distance(speed, spec, CONTROL_LIFETIME)
    turn = ahead * math.tan(spec.max_steer) / spec.wheelbase
    aside = min(ahead * turn / 2, ahead) + spec.length * min(turn, 1.0)
    grown = spec.outline + (margin + spec.allowance) * np.sign(spec.outline - spec.outline.mean(0))
    grown += [[0, -aside], [ahead, -aside], [ahead, aside], [0, aside]]
    return _Box(swept_boxes(np.array([[state.x, state.y, state.yaw]] * 2, dtype=float), grown, 1))


def free_until(trip: Trip, margin: float, begin: float, end: float, patches: list[Patch]) -> float:
    """The progress from `begin` on at which a body would reach a patch; inf if not before `end`."""
    x, y, radius = _circle(trip, margin, begin, end)
    near = [
        p
        for p in patches
        if math.sqrt((p.x - x) * (p.x - x) + (p.y - y) * (p.y - y)) <= p.radius + radius
    ]
    if not near:
        return math.inf
    sweep = sweep_of(trip, margin, begin, end)
    first = sweep.cell_at(begin)
    blocked = last = max(sweep.cells_before(end), first + 1)
    for patch in near:
        blocked = first_blocked(sweep.cells, first, blocked, patch.boxes())
    return float(sweep.edges[blocked]) if blocked < last else math.inf


def touches(trip: Trip, margin: float, progress: float, patches: list[Patch]) -> bool:
    """Whether a body that is put down here is on a patch, be it only with its rear."""
    body = patch_along(trip, margin, progress, progress).boxes()
    return any(first_blocked(body, 0, 1, patch.boxes()) == 0 for patch in patches)


def free_before(trip: Trip, margin: float, begin: float, end: float, patch: Patch) -> float:
    """The last progress up to `end` at which a body is clear of the patch; or else `begin`."""
    sweep = sweep_of(trip, margin, begin, end)
    first, cell = sweep.cell_at(begin), sweep.cells_before(end)
    while cell > first and first_blocked(sweep.cells[cell - 1 : cell], 0, 1, patch.boxes()) == 0:
        cell -= 1
    return float(sweep.edges[cell])


def _circle(trip: Trip, margin: float, begin: float, end: float) -> tuple[float, float, float]:
    x, y, _ = trip.path.curve.pose((begin + end) / 2)
    spec = trip.spec
    return x, y, (end - begin) / 2 + spec.length + spec.width + 2 * (margin + spec.side_doubt)
