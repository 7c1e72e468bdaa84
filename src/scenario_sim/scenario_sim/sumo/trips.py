"""From SUMO's lanes and vehicle types to the trips that planner and tracker know."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.rail import Rail
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from intersection_planner import PlannerSettings
from scenario_sim.sumo.network import Lane
from scenario_sim.sumo.way import Way

_SPACING = 0.5  # metres
_SPARE = 5.0  # metres of rail beyond either end of the ground that is driven
_CLEAR = 1.0  # metres by which its tail is beyond the junction when a vehicle is handed back
_NOTICE = 3.0  # seconds for which the planner knows a vehicle before that would have to brake
_USUAL_BRAKING = 3.5  # m/s^2
# Of SUMO's `minGap`, the planner counts all but this as body. Otherwise a vehicle that SUMO holds
# back in a queue would seem to have stalled.
_GAP_LEFT_OVER = 1.3
_MARGIN = PlannerSettings().margin
_NOSE = 0.01  # metres; a body must have some length ahead of its place
_FACTOR_STEP = 0.025
_SOFTEST_LIMIT = 1.5  # m/s^2; SUMO's IDM may always brake so hard
_ARTICULATED = ("bus/flexible", "truck/semitrailer", "truck/trailer", "rail")


class Make(NamedTuple):
    """One vehicle's figures. Sizes are rounded up, so that many share their geometry."""

    length: float
    width: float
    gap: float
    accel: float
    decel: float
    top_speed: float
    speed_factor: float
    bends: bool
    is_tight: bool = False
    """No room is kept around it, as SUMO has put it too close to another for that."""

    @staticmethod
    def of(ask: Any, id: str) -> "Make":
        return Make(
            _rounded_up(ask.getLength(id), 0.25),
            _rounded_up(ask.getWidth(id), 0.05),
            _rounded_up(ask.getMinGap(id), 0.25),
            ask.getAccel(id),
            ask.getDecel(id),
            ask.getMaxSpeed(id),
            _rounded_up(ask.getSpeedFactor(id), _FACTOR_STEP),
            ask.getShapeClass(id).startswith(_ARTICULATED),
        )


class Layout(NamedTuple):
    """Some lanes as a rail."""

    rail: Rail
    begins: dict[Lane, float]
    """The progress at which each begins."""
    goal: float
    bulge: float
    """How far the lanes are from the straight line between the ends of the body."""


def approach_length(way: Way) -> float:
    """How far before the junction a vehicle on this way is taken over."""
    speed = max(lane.speed_limit for lane in way.lanes[max(way.entry - 3, 0) : way.entry + 1])
    return _rounded_up(speed * (_NOTICE + speed / (2 * _USUAL_BRAKING)), 5.0)


def layout_for(way: Way, make: Make, approach: float, behind: tuple[Lane, ...]) -> Layout:
    """It begins `approach` metres before the junction. `behind` are the lanes before its way on
    which its tail still is."""
    goal = _CLEAR + (way.begins[way.exit] + make.length if way.exit >= 0 else way.length)
    lanes = tuple(lane for lane, begin in zip(way.lanes, way.begins, strict=True) if begin < goal)
    first = max(way.line - approach, 0.0) - _SPARE
    return _layout(behind, lanes, first, goal, make.length)


def trip_along(layout: Layout, make: Make, id: str, start: float) -> Trip:
    """Its place is that of the front bumper, which SUMO keeps on the middle of the lane."""
    limits = [
        (begin, begin + lane.length, min(lane.speed_limit * make.speed_factor, make.top_speed))
        for lane, begin in layout.begins.items()
    ]
    # A lane may be closed for a while by a limit of 0.
    fastest = max(*(limit for _, _, limit in limits), 1.0)
    slower = [(max(a, 0.0), b, max(limit, 1.0)) for a, b, limit in limits if limit < fastest]
    width = make.width + (_rounded_up(2 * layout.bulge, 0.25) if make.bends else 0.0)
    spec = _spec(make, max(width - 2 * _MARGIN, width / 2) if make.is_tight else width, fastest)
    return Trip(id, layout.rail, spec, start=start, goal=layout.goal, leaves=True, stretches=slower)


@lru_cache(maxsize=1024)
def _spec(make: Make, width: float, top_speed: float) -> VehicleSpec:
    spare = -min(_MARGIN, make.length / 2) if make.is_tight else max(make.gap - _GAP_LEFT_OVER, 0.0)
    tail = make.length + spare
    return VehicleSpec(
        length=tail + _NOSE,
        rear_overhang=tail,
        wheelbase=_NOSE,
        width=width,
        max_speed=top_speed,
        max_accel=make.accel,
        max_decel=make.decel,
        hardest_decel=max(make.decel, _SOFTEST_LIMIT),
    )


@lru_cache(maxsize=4096)
def _layout(
    behind: tuple[Lane, ...], lanes: tuple[Lane, ...], first: float, goal: float, length: float
) -> Layout:
    """SUMO puts both ends of a body on its lanes."""
    begins = np.cumsum([0.0, *(lane.length for lane in lanes[:-1])])
    places = first + _SPACING * np.arange(math.ceil((goal + _SPARE - first) / _SPACING) + 1)
    along = places + sum(lane.length for lane in behind)
    front, middle, back = (_points(behind + lanes, along - length * k) for k in (0.0, 0.5, 1.0))
    ahead, aside = (front - back).T, (middle - back).T
    yaw = np.arctan2(ahead[1], ahead[0])
    bulge = np.abs(aside[1] * np.cos(yaw) - aside[0] * np.sin(yaw)).max()
    progress = dict(zip(lanes, (begins - first).tolist(), strict=True))
    return Layout(Rail(front, yaw, _SPACING), progress, goal - first, float(bulge))


def _points(lanes: tuple[Lane, ...], places: Floats) -> Floats:
    """Before the first lane and beyond the last, the road is taken to go straight on."""
    *starts, total = np.cumsum([0.0, *(lane.length for lane in lanes)]).tolist()
    begins = np.array(starts)
    within, points = np.clip(places, 0.0, total), np.empty((len(places), 2))
    numbers = begins.searchsorted(within, side="right") - 1
    for k in np.unique(numbers).tolist():
        points[numbers == k] = lanes[k].points(within[numbers == k] - begins[k])
    chords = np.diff(np.vstack([lane.shape for lane in lanes]), axis=0)
    chords = chords[np.hypot(*chords.T) > 0]
    ends = np.where((places < 0)[:, None], chords[0], chords[-1])
    return np.asarray(points + ((places - within) / np.hypot(*ends.T))[:, None] * ends)


def _rounded_up(value: float, step: float) -> float:
    return round(math.ceil(value / step - 1e-9) * step, 6)
