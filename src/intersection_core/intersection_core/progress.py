"""Where a moving vehicle is on its path."""

import math
from typing import NamedTuple

import numpy as np

from intersection_core.bicycle import wrap
from intersection_core.contract import CONTROL_LIFETIME
from intersection_core.messages import VehicleState
from intersection_core.trip import Trip


class PathFix(NamedTuple):
    progress: float
    lateral_error: float
    """Positive to the left."""
    heading_error: float


class ProgressMeter:
    """Follows one vehicle by continuity, so that it keeps its branch where a path nears itself."""

    def __init__(self, trip: Trip) -> None:
        self._trip = trip
        self._progress = trip.start
        self._time = -math.inf

    def measure(self, state: VehicleState) -> PathFix:
        elapsed = state.time - self._time
        if elapsed > 1.5 * CONTROL_LIFETIME:
            progress = self._search(state, elapsed)
        else:
            progress = self._progress + state.speed * elapsed * (not state.outside)
        for _ in range(6):
            x, y, yaw = self._trip.path.pose(progress)
            cos, sin = math.cos(yaw), math.sin(yaw)
            ahead = (state.x - x) * cos + (state.y - y) * sin
            progress += ahead
            if abs(ahead) < 1e-3:
                break
        self._progress, self._time = progress, state.time
        return PathFix(progress, (state.y - y) * cos - (state.x - x) * sin, wrap(state.yaw - yaw))

    def _search(self, state: VehicleState, elapsed: float) -> float:
        """After a gap in the states: the best match within reach, and the nearest of equals."""
        path, spec = self._trip.path, self._trip.spec
        travelled = path.progress - self._progress
        mismatch = np.hypot(path.points[:, 0] - state.x, path.points[:, 1] - state.y)
        mismatch += spec.wheelbase * (1 - np.cos(path.yaw - state.yaw))
        if math.isfinite(elapsed):
            reach = 1.5 * spec.max_speed * elapsed + spec.length
            mismatch[(travelled < -spec.length) | (travelled > reach)] += 1e9
        good = mismatch <= mismatch.min() + spec.width / 4
        return float(path.progress[np.where(good, np.abs(travelled), np.inf).argmin()])
