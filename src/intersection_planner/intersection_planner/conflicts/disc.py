"""The paper's conflicts: two rear axles may not be inside one open disc together."""

from collections.abc import Sequence

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.path import Path
from intersection_core.trip import Trip
from intersection_planner.conflicts.disc_kernels import (
    connected_rectangles,
    disc_centres,
    disc_spans,
)
from intersection_planner.conflicts.rectangles import PairCover

_DISC_SPACING = 1.0  # in radii, along a shared stretch
_SNAP = 0.005  # in radii: a start or goal this near a disc's edge lies on it


class Discs:
    def __init__(self, trips: Sequence[Trip], radius: float) -> None:
        self._trips, self._radius = trips, radius
        self._driven = [_curve(trip.path, trip.start, trip.goal) for trip in trips]
        paths = dict.fromkeys(trip.path for trip in trips)
        self._extended = {path: _extended_curve(path, radius) for path in paths}

    def cover(self, i: int, j: int, footprint: PairCover) -> PairCover:
        """The pair's discs, and those of its footprint rectangles that no disc contains."""
        a, b = self._trips[i], self._trips[j]
        # Where the bodies cannot touch, the paths do not meet.
        along = self._driven[i][:, 0]
        first, last = along.searchsorted([footprint.enter[0, 0], footprint.release[:, 0].max()])
        centres = disc_centres(
            self._driven[i][first : last + 1],
            self._extended[b.path][1:-1],
            (b.start, b.goal),
            float(max(a.spec.wheelbase, b.spec.wheelbase)),
            _DISC_SPACING * self._radius,
        )
        if not len(centres):
            return footprint
        on_a, on_b = centres.T.copy()
        enter, exit = np.stack([self._spans(a, on_a), self._spans(b, on_b)], axis=-1)
        # The disc's edge is the exit that plans use, so that lengths are the paper's.
        slack = np.array([a.spec.slack, b.spec.slack])
        release = exit - slack
        contained = (enter[:, None] <= footprint.enter) & (footprint.release <= release[:, None])
        outside = ~contained.all(axis=2).any(axis=0)
        enter = np.concatenate([enter, footprint.enter[outside]])
        release = np.concatenate([release, footprint.release[outside]])
        zone = connected_rectangles(enter, release + slack)
        order = np.lexsort((enter[:, 1], enter[:, 0], zone))
        return PairCover(enter[order], release[order], zone[order])

    def _spans(self, trip: Trip, centres: Floats) -> Floats:
        """(2, discs) where the path enters and leaves the disc around each of its points."""
        enter, leave = disc_spans(self._extended[trip.path], centres, float(self._radius)).T
        snap = _SNAP * self._radius
        enter[np.abs(enter - trip.start) < snap] = trip.start
        enter[enter < trip.start] = -np.inf
        leave[np.abs(leave - trip.goal) < snap] = trip.goal
        return np.array([enter, leave])


def _extended_curve(path: Path, radius: float) -> Floats:
    beyond = path.length + 2 * radius
    return _curve(path, -beyond, path.length + beyond)


def _curve(path: Path, start: float, end: float) -> Floats:
    """Rows of progress, x, y and yaw: at both ends, and at the path's samples between them."""
    inner = slice(path.progress.searchsorted(start, side="right"), path.progress.searchsorted(end))
    samples = np.column_stack([path.progress[inner], path.points[inner], path.yaw[inner]])
    return np.vstack([(start, *path.pose(start)), samples, (end, *path.pose(end))])
