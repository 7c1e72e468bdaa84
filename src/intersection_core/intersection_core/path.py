"""The arc-length curve that a rear axle follows."""

import math
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from intersection_core.arrays import Floats
from intersection_core.contract import MAX_COORDINATE
from intersection_core.errors import InputError
from intersection_core.lookup import Curve
from intersection_core.smoothing import chord_yaws, curvatures, drivable_curve, lengths_along
from intersection_core.vehicle import VehicleSpec

PLANNED_STEERING = 0.93  # of the steering limit; the rest is for corrections


def checked_points(points: ArrayLike) -> Floats:
    """A read-only copy (n, 2) of a polyline's points."""
    try:
        array = np.array(points, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError("a path must be a list of [x, y] points") from None
    if array.ndim != 2 or array.shape[1] != 2 or len(array) < 2:
        raise InputError("a path needs at least two [x, y] points")
    if not (np.abs(array) <= MAX_COORDINATE).all():
        raise InputError(f"a path's coordinates must be finite and within {MAX_COORDINATE:g} m")
    array.flags.writeable = False
    return array


class Path:
    """Dense samples of a drivable curve. Beyond either end it carries straight on."""

    def __init__(self, samples: Floats) -> None:
        self.points = samples
        self.progress = lengths_along(samples)
        self.curvature = curvatures(samples)
        self.length = float(self.progress[-1])
        chords = chord_yaws(samples)
        first = chords[0] - self.curvature[0] * self.progress[1] / 2
        last = chords[-1] + self.curvature[-1] * (self.length - self.progress[-2]) / 2
        self.yaw: Floats = np.concatenate([[first], (chords[1:] + chords[:-1]) / 2, [last]])

    @staticmethod
    def through(points: ArrayLike, spec: VehicleSpec) -> "Path":
        """The curve that this vehicle drives for a polyline: the same in every process."""
        return _smoothed(checked_points(points).tobytes(), spec.wheelbase, spec.max_steer)

    def poses(self, progress: Floats) -> Floats:
        """Rows of x, y and yaw. Yaw does not wrap."""
        yaw = np.interp(progress, self.progress, self.yaw)
        beyond = progress - np.clip(progress, 0.0, self.length)
        x = np.interp(progress, self.progress, self.points[:, 0]) + beyond * np.cos(yaw)
        y = np.interp(progress, self.progress, self.points[:, 1]) + beyond * np.sin(yaw)
        return np.stack([x, y, yaw], axis=-1)

    def pose(self, progress: float) -> tuple[float, float, float]:
        """`poses` for one value, without NumPy's overhead."""
        return self.curve.pose(progress)

    def steer(self, progress: float, wheelbase: float) -> float:
        """The steering angle that follows the path here."""
        return self.curve.steer(progress, wheelbase)

    @cached_property
    def curve(self) -> Curve:
        return Curve(np.column_stack([self.progress, self.points, self.yaw, self.curvature]))


@lru_cache(maxsize=256)
def _smoothed(points: bytes, wheelbase: float, max_steer: float) -> Path:
    max_curvature = math.tan(PLANNED_STEERING * max_steer) / wheelbase
    return Path(drivable_curve(np.frombuffer(points).reshape(-1, 2), wheelbase, max_curvature))
