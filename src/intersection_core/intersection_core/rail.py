"""A path on which something else keeps the vehicle, such as another simulator's lane."""

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.path import Path
from intersection_core.smoothing import lengths_along

_LEAST_CHORD = 1e-3  # metres


class Rail(Path):
    """The vehicle does not steer, and cannot stray or leap. Its pose is exactly one of the rail's.

    `points` lie `spacing` metres of progress apart, whatever their distance in the plane, and the
    body need not point along them. Only the trip's stretches slow the vehicle in curves. Whoever
    keeps it on the rail also keeps it safe beyond its goal.
    """

    def __init__(self, points: Floats, yaw: Floats, spacing: float) -> None:
        # A pose must tell the progress, so no two samples may coincide.
        chords = np.diff(points, axis=0)
        short = np.diff(lengths_along(points)) < _LEAST_CHORD
        chords[short] = _LEAST_CHORD * np.column_stack([np.cos(yaw), np.sin(yaw)])[1:][short]
        self.points = np.vstack([points[:1], points[0] + chords.cumsum(axis=0)])
        self.progress = spacing * np.arange(len(points), dtype=np.float64)
        self.curvature = np.zeros(len(points))
        self.length = float(self.progress[-1])
        self.yaw = np.unwrap(yaw)
