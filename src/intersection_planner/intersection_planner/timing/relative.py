"""The paper's timing: keep each segment's direction, and let the fastest vehicle set the pace."""

from collections.abc import Sequence

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.trip import Trip

_LONGEST_PIECE = 0.4  # in wheelbases; speed limits change little over such a piece


def relative_timing(trips: Sequence[Trip], waypoints: Floats) -> tuple[Floats, Floats]:
    """Times (K,) and progress (K, N). No vehicle exceeds its top speed or that of a curve."""
    longest = _LONGEST_PIECE * np.array([trip.spec.wheelbase for trip in trips])
    pieces = np.ceil((np.diff(waypoints, axis=0) / longest).max(axis=1)).astype(int)
    corners = np.concatenate([[0], np.cumsum(pieces)])
    steps = np.arange(corners[-1] + 1)
    progress = np.column_stack([np.interp(steps, corners, column) for column in waypoints.T])
    limits = np.column_stack(
        [
            np.interp(column, trip.path.progress, trip.speed_limits)
            for trip, column in zip(trips, progress.T, strict=True)
        ]
    )
    durations = (np.diff(progress, axis=0) / np.minimum(limits[:-1], limits[1:])).max(axis=1)
    times = np.concatenate([[0.0], np.cumsum(durations)])
    distinct = np.diff(times, append=np.inf) > 1e-6
    return times[distinct], progress[distinct]
