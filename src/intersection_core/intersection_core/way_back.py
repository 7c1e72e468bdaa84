"""The way by which a vehicle that stands off its path gets back onto it.

It is a trip like any other, and so is proposed, ordered and granted like any other. Tracker and
planner each work it out from the announced trip and the same few numbers.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from intersection_core.angles import wrap
from intersection_core.messages import VehicleState
from intersection_core.path import PLANNED_STEERING, Path
from intersection_core.progress import PathFix, fix_near
from intersection_core.stretch import Stretch
from intersection_core.trip import Trip

_FURTHEST = 1.0  # vehicle lengths from the path; nothing is known of the road beside it
_WIDEST = 1.5  # vehicle lengths from the path that the way itself may go
_MOST_ASKEW = math.radians(60.0)  # beyond this, a wrong pose or path is likelier than a slip
_LONGEST = 12.0  # vehicle lengths
_PACE = 0.5  # vehicle lengths a second
_FASTEST = 2.5  # m/s
_STEEPEST = 0.6  # radians towards the path
_STEERING = 0.8  # of what a path may use, as it starts with errors to mend
_SHARPEST = 0.25  # radians from one sample to the next
_LOCK_TO_STRAIGHT = 8  # samples
_MERGED = 0.1  # of the least stray


class Departure(NamedTuple):
    """Where a way back begins."""

    trip: int
    """The checksum of the trip that it leads back to."""
    progress: float
    x: float
    y: float
    yaw: float
    steer: float


def wanted_trip(announced: Trip, departure: Sequence[float]) -> Trip:
    """The way back that a status describes, if it leads to this trip; or else this trip."""
    if len(departure) != len(Departure._fields) or departure[0] != announced.checksum:
        return announced
    return way_back(announced, Departure(announced.checksum, *departure[1:])) or announced


@lru_cache(maxsize=64)
def way_back(trip: Trip, departure: Departure) -> Trip | None:
    """None if the vehicle is too far off, or has too little of its trip left."""
    spec, path = trip.spec, trip.path
    if departure.trip != trip.checksum or not math.isfinite(sum(departure)):
        return None
    joined = _joining(trip, departure)
    if joined is None:
        return None
    points, places, far_off = joined
    rest = path.progress > places[-1] + (path.progress[1] - path.progress[0]) / 2
    curve = Path(np.vstack([points, path.points[rest]]))
    abreast = np.maximum.accumulate([*places, *path.progress[rest]])

    def on_curve(progress: float) -> float:
        return float(np.interp(progress, abreast, curve.progress))

    goal = on_curve(trip.goal)
    off = fix_near(trip, VehicleState(0.0, *curve.pose(goal), 0.0, 0.0), trip.goal).lateral_error
    if goal <= 2 * spec.slack or (abs(off) > spec.width / 2 and not trip.leaves):
        return None
    slow = max(min(_PACE * spec.length, _FASTEST), 1.2 * spec.creep_speed) + spec.speed_doubt
    stretches = [Stretch(0.0, float(curve.progress[far_off]), slow)]
    stretches += [
        Stretch(on_curve(start), on_curve(end), limit)
        for start, end, limit in trip.stretches
        if end > departure.progress
    ]
    return trip.diverted(curve, goal, tuple(stretches), np.array(departure).tobytes())


def _joining(trip: Trip, departure: Departure) -> tuple[list[list[float]], list[float], int] | None:
    """The points that a bicycle drives as it steers in, the progress abreast of each, and the
    number of the last at which it is off by more than the least stray."""
    spec, path = trip.spec, trip.path
    state = VehicleState(0.0, departure.x, departure.y, departure.yaw, 0.0, 0.0)
    fix = fix_near(trip, state, departure.progress)
    if math.dist(path.pose(fix.progress)[:2], state[1:3]) > _FURTHEST * spec.length:
        return None
    if abs(fix.heading_error) > _MOST_ASKEW and not spec.max_yaw_rate:
        return None
    step = path.length / (len(path.progress) - 1)
    limit = min(math.tan(PLANNED_STEERING * spec.max_steer) / spec.wheelbase, _SHARPEST / step)
    reach = max(1 / (_STEERING * limit), spec.front, 10 * step)
    bend = min(max(math.tan(departure.steer) / spec.wheelbase, -limit), limit)
    points, places, widest = [], [], _WIDEST * spec.length
    far_off = _LOCK_TO_STRAIGHT
    for count in range(math.ceil(_LONGEST * max(spec.length, reach) / step)):
        points.append([state.x, state.y])
        places.append(fix.progress)
        along = (path.pose(fix.progress + step)[2] - path.pose(fix.progress)[2]) / step
        if abs(fix.lateral_error) > widest or fix.progress < departure.progress - widest:
            return None
        if spec.stray(fix.lateral_error, fix.heading_error) > spec.least_stray:
            far_off = max(far_off, count)
        if count >= _LOCK_TO_STRAIGHT and _has_merged(trip, fix, (bend - along) * reach):
            return _closed(trip, points, places), places, far_off
        wanted = min(max(_correction(fix, reach), -_STEERING * limit), _STEERING * limit)
        wanted, most = min(max(along + wanted, -limit), limit), limit / _LOCK_TO_STRAIGHT
        bend += min(max(wanted - bend, -most), most)
        heading = state.yaw + bend * step / 2
        state = state._replace(
            x=state.x + step * math.cos(heading),
            y=state.y + step * math.sin(heading),
            yaw=state.yaw + bend * step,
        )
        fix = fix_near(trip, state, fix.progress)
    return None


def _correction(fix: PathFix, reach: float) -> float:
    """The curvature beyond the path's own that mends the errors without overshoot."""
    inward = -min(max(math.atan(0.75 * fix.lateral_error / reach), -_STEEPEST), _STEEPEST)
    return 2.5 * wrap(inward - fix.heading_error) / reach


def _has_merged(trip: Trip, fix: PathFix, swing: float) -> bool:
    spec = trip.spec
    stray = spec.stray(fix.lateral_error, fix.heading_error)
    return stray + abs(swing) * spec.front / 4 <= _MERGED * spec.least_stray


def _closed(trip: Trip, points: list[list[float]], places: list[float]) -> list[list[float]]:
    """With the last millimetres to the path spread smoothly over all of it."""
    gap = np.subtract(trip.path.pose(places[-1])[:2], points[-1])
    share = np.linspace(0.0, 1.0, len(points))[:, None]
    closed: list[list[float]] = (points + gap * share**2 * (3 - 2 * share)).tolist()
    return closed
