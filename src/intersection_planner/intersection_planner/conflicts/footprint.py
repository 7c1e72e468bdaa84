"""Conflicts between two bodies, each grown by the margin."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_core.path import Path
from intersection_core.trip import Trip
from intersection_core.vehicle import Body
from intersection_planner.conflicts.rectangles import PairCover
from intersection_planner.conflicts.sweep_kernels import (
    BLOCK,
    cover_runs,
    longest_stride,
    overlap_runs,
    rectangle_edges,
    swept_boxes,
)

SHORT_STAIR, STAIR = 2, 8
"""In cells: 0.5 m and 2 m for a car. A follower may lose that much room."""

_EXTENSION = 4 * BLOCK  # cells; whole blocks and stairs, so that the others stay as they are
_FINE_STEPS = np.concatenate([np.arange(0.0, 0.08, 0.0005), np.arange(0.08, 0.5, 0.005)])


class Sweep:
    """The ground that one grown body covers along one path, cell by cell."""

    def __init__(self, path: Path, outline: Floats, edges: Floats) -> None:
        self.edges = edges
        poses = path.poses(edges)
        self.cells = swept_boxes(poses, outline, 1)
        self.blocks = swept_boxes(poses, outline, BLOCK)
        self.stride = longest_stride(self.cells)
        self._strides = self.stride, longest_stride(self.blocks)

    def runs_of(self, other: "Sweep", first: int = 0) -> Ints:
        """Where each cell of the other, from its `first` on, overlaps this one."""
        return overlap_runs(
            other.cells, other.blocks, self.cells, self.blocks, self._strides, first
        )

    def cell_at(self, progress: float) -> int:
        cell = int(self.edges.searchsorted(progress, side="right")) - 1
        return min(max(cell, 0), len(self.cells) - 1)

    def cells_before(self, progress: float) -> int:
        """How many cells begin before this progress."""
        return min(int(self.edges.searchsorted(progress)), len(self.cells))


def sweep_of(trip: Trip, margin: float, begin: float, end: float) -> Sweep:
    """Along the whole path, and straight on beyond its ends as far as `begin` and `end`."""
    path = trip.path
    lengths = (-begin, end - path.length)
    step = _EXTENSION * path.length / (len(path.progress) - 1)
    before, after = (1 << int(each / step).bit_length() if each > 0 else 0 for each in lengths)
    return _shared_sweep(path, trip.spec.body, margin, before * _EXTENSION, after * _EXTENSION)


@lru_cache(maxsize=1024)
def _shared_sweep(path: Path, body: Body, margin: float, before: int, after: int) -> Sweep:
    spacing = path.length / (len(path.progress) - 1)
    behind, beyond = spacing * np.arange(-before, 0), spacing * np.arange(1, after + 1)
    edges = np.concatenate([behind, path.progress, path.length + beyond])
    return Sweep(path, body.reserved_outline(margin), edges)


class Footprints:
    """Covers pairs of trips. Vehicles of one kind on one pair of paths share the geometry."""

    def __init__(self, trips: Sequence[Trip], starts: Floats, margin: float, stair: int) -> None:
        self._trips, self._starts, self._margin = trips, starts, margin
        self._stair = stair
        self._swept: dict[int, tuple[Sweep, tuple[int, int]]] = {}
        self._parks_by = np.array([np.inf if t.leaves else t.goal - t.spec.slack for t in trips])
        self._runs: dict[tuple[Sweep, Sweep], Ints] = {}
        self._rearmost = {trips[k].path: float(starts[k]) for k in starts.argsort()[::-1].tolist()}

    def cover(self, i: int, j: int) -> PairCover | None:
        (a, a_range), (b, b_range) = self._sweep(i), self._sweep(j)
        if (a, b) not in self._runs:
            self._runs[a, b] = b.runs_of(a, a.cell_at(self._rearmost[self._trips[i].path]))
        if not len(self._runs[a, b]):
            return None
        cover = self._cover(a, b, self._runs[a, b], a_range + b_range)
        if cover is None or i == j or not self._blocks_an_end(cover, i, j):
            return cover
        # A tight queue, at the start or where they park: look closer before calling it blocked.
        a, b = self._fine_sweep(i), self._fine_sweep(j)
        return self._cover(a, b, b.runs_of(a), self._range(i, a) + self._range(j, b))

    def _sweep(self, k: int) -> tuple[Sweep, tuple[int, int]]:
        if k not in self._swept:
            trip = self._trips[k]
            sweep = sweep_of(trip, self._margin, float(self._starts[k]), trip.goal)
            self._swept[k] = sweep, self._range(k, sweep)
        return self._swept[k]

    def _range(self, k: int, sweep: Sweep) -> tuple[int, int]:
        return sweep.cell_at(self._starts[k]), sweep.cell_at(self._trips[k].goal)

    def _blocks_an_end(self, cover: PairCover, i: int, j: int) -> bool:
        (first_i, first_j), (last_i, last_j) = cover.enter[0].tolist(), cover.release[-1].tolist()
        return bool(
            first_i == first_j == -np.inf
            or (last_i > self._parks_by[i] and last_j > self._parks_by[j])
        )

    def _fine_sweep(self, k: int) -> Sweep:
        trip, start = self._trips[k], self._starts[k]
        steps = _FINE_STEPS * trip.spec.length
        end = max(trip.goal, start + steps[1])
        edges = np.concatenate([self._sweep(k)[0].edges, start + steps, end - steps])
        edges = np.unique(edges[(edges >= start) & (edges <= end)])
        return Sweep(trip.path, trip.spec.reserved_outline(self._margin), edges)

    def _cover(
        self, a: Sweep, b: Sweep, runs: Ints, limits: tuple[int, int, int, int]
    ) -> PairCover | None:
        boxes = cover_runs(runs, a.cells, b.cells, limits, self._stair)
        return PairCover(*rectangle_edges(boxes, a.edges, b.edges, limits)) if len(boxes) else None
