"""The paper's conflicts: two rear axles may not be inside one open disc together."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from intersection_core.arrays import Floats
from intersection_core.trip import Trip
from intersection_planner.conflicts.rectangles import PairCover

_DISC_SPACING = 1.0  # in radii, along a shared stretch
_SHARED_OFFSET = 0.02  # in wheelbases
_SHARED_ANGLE = math.radians(5.0)
_SNAP = 0.005  # in radii: a start or goal this near a disc's edge lies on it


class Discs:
    def __init__(self, trips: Sequence[Trip], radius: float) -> None:
        self._trips, self._radius = trips, radius
        self._trees = {trip.path: cKDTree(trip.path.points) for trip in trips}

    def cover(self, i: int, j: int, footprint: PairCover) -> PairCover:
        """The pair's discs, and those of its footprint rectangles that no disc contains."""
        a, b = self._trips[i], self._trips[j]
        centres = self._centres(a, b)
        if not centres:
            return footprint
        spans = np.array([[self._span(a, on_a), self._span(b, on_b)] for on_a, on_b in centres])
        enter, release = spans[:, :, 0], spans[:, :, 1]
        # The disc's edge is the exit that plans use, so that lengths are the paper's.
        slack = np.array([a.spec.slack, b.spec.slack])
        release = release - slack
        contained = (enter[:, None] <= footprint.enter) & (footprint.release <= release[:, None])
        outside = ~contained.all(axis=2).any(axis=0)
        enter = np.concatenate([enter, footprint.enter[outside]])
        release = np.concatenate([release, footprint.release[outside]])
        reaches = (enter[:, None] < release + slack - 1e-6).all(axis=2)
        zone = connected_components(reaches & reaches.T, directed=False)[1].astype(np.int64)
        order = np.lexsort((enter[:, 1], enter[:, 0], zone))
        return PairCover(enter[order], release[order], zone[order])

    def _centres(self, a: Trip, b: Trip) -> list[tuple[float, float]]:
        """Each disc's centre, as progress along both paths."""
        inner = a.path.progress[(a.path.progress > a.start) & (a.path.progress < a.goal)]
        on_a = np.concatenate([[a.start], inner, [a.goal]])
        poses = a.path.poses(on_a)
        reach = max(a.spec.wheelbase, b.spec.wheelbase)
        distance, nearest = self._trees[b.path].query(poses[:, :2], distance_upper_bound=reach)
        nearest = np.minimum(nearest, len(b.path.points) - 1)
        yaw, (dx, dy) = b.path.yaw[nearest], (poses[:, :2] - b.path.points[nearest]).T
        on_b = b.path.progress[nearest] + dx * np.cos(yaw) + dy * np.sin(yaw)
        offset = dy * np.cos(yaw) - dx * np.sin(yaw)
        near = np.isfinite(distance) & (on_b > b.start - reach / 10) & (on_b < b.goal + reach / 10)
        parallel = np.abs(np.sin(poses[:, 2] - yaw)) < math.sin(_SHARED_ANGLE)
        shared = near & parallel & (np.abs(offset) < _SHARED_OFFSET * reach)

        centres = []
        changes = np.flatnonzero(np.diff(shared, prepend=False, append=False))
        for first, last in zip(changes[::2], changes[1::2] - 1, strict=True):
            gaps = round((on_a[last] - on_a[first]) / (_DISC_SPACING * self._radius))
            centres += np.linspace(on_a[first], on_a[last], gaps + 1).tolist()
        apart = near & ~shared
        for k in np.flatnonzero(apart[:-1] & apart[1:] & ((offset[:-1] < 0) != (offset[1:] < 0))):
            share = offset[k] / (offset[k] - offset[k + 1])
            centres.append(on_a[k] + share * (on_a[k + 1] - on_a[k]))
        # Where a centre falls on a sample, its neighbour may have no match on the other path.
        return [(s, float(np.interp(s, on_a[near], on_b[near]))) for s in centres]

    def _span(self, trip: Trip, centre: float) -> tuple[float, float]:
        """Where the path enters and leaves the disc around its point at `centre`."""
        path = trip.path
        ends = [centre - path.length - self._radius, centre + path.length + self._radius]
        along = np.concatenate([ends[:1], path.progress, ends[1:]])
        points = np.vstack(
            [path.poses(along[:1])[:, :2], path.points, path.poses(along[-1:])[:, :2]]
        )
        outside: Floats = np.hypot(*(points - path.pose(centre)[:2]).T) - self._radius
        middle = int(along.searchsorted(centre))
        before = middle - 1 - int((outside[middle - 1 :: -1] >= 0).argmax())
        after = middle + int((outside[middle:] >= 0).argmax())
        enter = self._edge(along[before], outside[before], along[before + 1], outside[before + 1])
        leave = self._edge(along[after], outside[after], along[after - 1], outside[after - 1])
        snap = _SNAP * self._radius
        enter = trip.start if abs(enter - trip.start) < snap else min(enter, centre - self._radius)
        leave = trip.goal if abs(leave - trip.goal) < snap else max(leave, centre + self._radius)
        return -math.inf if enter < trip.start else enter, leave

    @staticmethod
    def _edge(outer: float, outer_gap: float, inner: float, inner_gap: float) -> float:
        if not inner_gap < 0 <= outer_gap:
            return outer
        return outer + (inner - outer) * outer_gap / (outer_gap - inner_gap)
