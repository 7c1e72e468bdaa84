"""The ground that a vehicle is sure to leave, even if it brakes its hardest."""

import math
from functools import lru_cache
from typing import Final

import numpy as np

from intersection_core.messages import TrackerStatus
from intersection_core.path import Path
from intersection_core.trip import Trip

_RESERVE: Final = 0.02  # metres for a car, for rounding and for a path that is sampled


class SureWay:
    """It is at `origin + speed t - decel t^2 / 2` or beyond, t seconds after any later moment."""

    def __init__(self) -> None:
        self.origin, self.speed, self.decel = -math.inf, 0.0, 1.0
        self.end = -math.inf
        """The furthest that any such curve has reached. Grants may count on it."""

    def note(self, trip: Trip, status: TrackerStatus, margin: float) -> None:
        spec, path, speed = trip.spec, trip.path, status.sure_speed
        decel = spec.hardest_decel
        if not (decel and 0 < speed < math.inf and status.passed > -math.inf):
            return
        speed = min(speed, spec.max_speed)
        distance = speed * speed / (2 * decel)
        curve, turned = path.curve, _turning(path)
        first, last = curve.row_at(status.passed), curve.row_at(status.passed + distance) + 1
        # On the outside of a curve, a metre driven is less than a metre of progress.
        aside = max(margin, spec.least_stray) + spec.side_doubt
        lost = aside * (turned[min(last, len(turned) - 1)] - turned[max(first, 0)])
        self.origin = status.passed - lost - _RESERVE * spec.scale
        self.speed, self.decel = speed, decel
        self.end = max(self.end, self.origin + distance)


@lru_cache(maxsize=256)
def _turning(path: Path) -> list[float]:
    """The radians turned either way, up to each sample."""
    return [0.0, *np.abs(np.diff(path.yaw)).cumsum().tolist()]
