"""Where a moving vehicle is on its path, and whether it has strayed from it."""

import math
from typing import NamedTuple

import numpy as np

from intersection_core.angles import wrap
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_LIFETIME, SIDE_SMOOTHING
from intersection_core.messages import VehicleState
from intersection_core.straying import stray
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec


class PathFix(NamedTuple):
    progress: float
    lateral_error: float
    """Positive to the left."""
    heading_error: float


def fix_near(trip: Trip, state: VehicleState, progress: float) -> PathFix:
    """On the branch of the path that `progress` lies on."""
    curve = trip.path.curve
    if trip.on_rail:
        for begin in (progress, 0.0):
            if not math.isnan(found := curve.progress_through(state.x, state.y, begin)):
                return PathFix(found, 0.0, 0.0)
    for _ in range(6):
        x, y, yaw = curve.pose(progress)
        cos, sin = math.cos(yaw), math.sin(yaw)
        ahead = (state.x - x) * cos + (state.y - y) * sin
        progress += ahead
        if abs(ahead) < 1e-3:
            break
    return PathFix(progress, (state.y - y) * cos - (state.x - x) * sin, wrap(state.yaw - yaw))


def candidates(trip: Trip, state: VehicleState) -> list[float]:
    """Each progress that explains a pose about as well as the best: one for each lap."""
    if trip.on_rail:
        return [fix_near(trip, state, trip.start).progress]
    mismatch = _mismatch(trip, state)
    good = np.flatnonzero(mismatch <= mismatch.min() + trip.spec.width / 4)
    passes = np.split(good, np.flatnonzero(np.diff(good) > 1) + 1)
    guesses = [float(trip.path.progress[each[mismatch[each].argmin()]]) for each in passes]
    # The path carries on before its first point.
    fixes = [fix_near(trip, state, guess) for guess in (*guesses, 0.0)]
    errors = [_error(trip, state, fix) for fix in fixes]
    found = sorted(
        fix.progress
        for fix, error in zip(fixes, errors, strict=True)
        if error <= min(errors) + trip.spec.width / 4
    )
    return [each for k, each in enumerate(found) if not k or each - found[k - 1] > trip.spec.length]


def _mismatch(trip: Trip, state: VehicleState) -> Floats:
    path = trip.path
    apart = np.hypot(path.points[:, 0] - state.x, path.points[:, 1] - state.y)
    return np.asarray(apart + trip.spec.wheelbase * (1 - np.cos(path.yaw - state.yaw)))


def _error(trip: Trip, state: VehicleState, fix: PathFix) -> float:
    apart = math.dist(trip.path.pose(fix.progress)[:2], (state.x, state.y))
    return apart + 2 * trip.spec.wheelbase * abs(math.sin(fix.heading_error / 2))


class ProgressMeter:
    """Follows one vehicle by continuity, so that it keeps its branch where a path nears itself.

    It begins on the branch that is nearest to `near`, or else to the trip's start.
    """

    def __init__(self, trip: Trip, near: float | None = None) -> None:
        self._trip = trip
        self._progress = trip.start if near is None else near
        self._last: VehicleState | None = None

    def measure(self, state: VehicleState) -> PathFix:
        last, progress = self._last, self._progress
        moved = math.hypot(state.x - last.x, state.y - last.y) if last else math.inf
        if self._trip.on_rail:
            pass  # Its pose is exact, and is looked for from where it last was.
        elif last and moved <= self._trip.spec.max_speed * CONTROL_LIFETIME + self._trip.spec.slack:
            progress += (state.x - last.x) * math.cos(last.yaw)
            progress += (state.y - last.y) * math.sin(last.yaw)
        else:
            found = candidates(self._trip, state)
            # After a gap in the states it is further on, not further back.
            ahead = [each for each in found if last and each > progress - self._trip.spec.length]
            progress = min(ahead or found, key=lambda each: abs(each - self._progress))
        fix = fix_near(self._trip, state, progress)
        self._progress, self._last = fix.progress, state
        return fix


def meter_for_new_path(trip: Trip, state: VehicleState, old_progress: float) -> ProgressMeter:
    """It stays on its lap if the new path has the vehicle at the same progress as the old.

    Otherwise it takes the lap nearest the start, of those on which it can drive on.
    """

    def unlikeliness(lap: float) -> tuple[bool, bool, float]:
        _, lateral_error, heading_error = fix_near(trip, state, lap)
        astray = trip.spec.is_astray(lateral_error, heading_error, margin=0.0)
        return not abs(lap - old_progress) < trip.spec.length, astray, abs(lap - trip.start)

    return ProgressMeter(trip, min(candidates(trip, state), key=unlikeliness))


class StrayWatch:
    """Whether a body is outside what is reserved for it.

    One pose must be far out to show that. An average of a few has less noise, and shows it sooner.
    """

    def __init__(self, spec: VehicleSpec) -> None:
        self._spec = spec
        self._lateral = self._heading = self._weight = 0.0
        self._margin = self._most_stray = math.nan

    def is_surely_within(self, margin: float) -> bool:
        """Whether the average so far leaves the side doubt to cover its own error."""
        if not self._weight:
            return True
        stray = self._spec.stray(self._lateral / self._weight, self._heading / self._weight)
        return stray <= max(margin, self._spec.least_stray)

    def is_astray(self, fix: PathFix, margin: float) -> bool:
        spec = self._spec
        if spec.side_doubt:
            self._lateral += SIDE_SMOOTHING * (fix.lateral_error - self._lateral)
            self._heading += SIDE_SMOOTHING * (fix.heading_error - self._heading)
            self._weight += SIDE_SMOOTHING * (1 - self._weight)
            reserved = max(margin, spec.least_stray) + spec.side_doubt
            if spec.stray(self._lateral, self._heading) > reserved:
                return True
        if margin != self._margin:
            self._margin, self._most_stray = margin, spec.most_stray(margin)
        aside = stray(spec.front, spec.rear_overhang, fix.lateral_error, fix.heading_error)
        return aside > self._most_stray
