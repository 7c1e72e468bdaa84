"""Zones, as spans of one table of rectangles.

All pairs of vehicles of the same two kinds share their rows of that table. So a crowd has many
zones, but few rectangles.
"""

from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline

ENTER, RELEASE, EXIT = 0, 2, 4
"""The first of the table's two columns for each edge."""


class Zones(NamedTuple):
    pairs: Ints
    """(Z, 2) the vehicles, in rising order. The zones of one pair are adjacent."""
    spans: Ints
    """(Z, 2) the first row, and the end. Zones that share their rows have the same end."""
    flipped: Ints
    """(Z,) 1 where the table's first columns are those of the second vehicle, and else 0."""
    passed: Floats
    """(Z, 2) a rectangle is over if either vehicle has passed its release."""
    enter: Floats
    exit: Floats
    """(Z, 2) the least and the most of the rectangles that are not."""
    table: Floats

    def take(self, chosen: Bools | Ints) -> "Zones":
        at = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Zones._make([*(column.take(at, axis=0) for column in self[:-1]), self.table])


def zones_in(table: Floats, pairs: Ints, spans: Ints, flipped: Ints | None = None) -> Zones:
    """Their extents are known only once they have been `trimmed`."""
    unknown = np.full(pairs.shape, -np.inf)
    flipped = np.zeros(len(pairs), dtype=np.int64) if flipped is None else flipped
    return Zones(pairs, spans, flipped, unknown, unknown, unknown, table)


def spans_of(zone: Ints) -> Ints:
    """From the zone of each row, which never falls."""
    bounds = np.append(np.flatnonzero(np.diff(zone, prepend=-1)), len(zone))
    return np.column_stack([bounds[:-1], bounds[1:]])


def trimmed(zones: Zones, passed: Floats) -> Zones:
    """Once the vehicles have `passed` (Z, 2) so much. A zone that is over has an empty span."""
    zones = zones._replace(
        spans=zones.spans.copy(),
        passed=np.maximum(zones.passed, passed),
        enter=np.full(passed.shape, np.inf),
        exit=np.full(passed.shape, -np.inf),
    )
    _measure(zones)
    return zones


def compacted(zones: Zones) -> Zones:
    """Without the rows that no zone needs."""
    begun, ended = (np.bincount(each, minlength=len(zones.table) + 1) for each in zones.spans.T)
    needed = (begun - ended).cumsum()[:-1] > 0
    spans = np.concatenate([[0], needed.cumsum()])[zones.spans]
    # A lost row would let two vehicles meet. A job that fails only holds them up.
    if (np.diff(spans) != np.diff(zones.spans)).any():
        raise RuntimeError("compacting the zones' table would lose rectangles")
    return zones._replace(spans=spans, table=zones.table[needed])


@kernel_inline
def edge(zones: Zones, zone: int, row: int, column: int, side: int) -> float:
    return float(zones.table[row, column + (side ^ zones.flipped[zone])])


@kernel_inline
def entry(zones: Zones, start: Floats, zone: int, row: int, side: int) -> float:
    """Minus infinity for a vehicle that starts beyond it."""
    enter = edge(zones, zone, row, ENTER, side)
    return -np.inf if enter < start[zones.pairs[zone, side]] else enter


@kernel_inline
def is_live(zones: Zones, zone: int, row: int) -> bool:
    return bool(
        (zones.passed[zone, 0] < edge(zones, zone, row, RELEASE, 0))
        & (zones.passed[zone, 1] < edge(zones, zone, row, RELEASE, 1))
    )


@kernel
def rectangles_of(zones: Zones, start: Floats) -> tuple[Ints, Floats]:
    """The zone (R,) of each rectangle that is not over, and its three edges (3, R, 2)."""
    count = 0
    for zone in range(len(zones.pairs)):
        for row in range(zones.spans[zone, 0], zones.spans[zone, 1]):
            count += is_live(zones, zone, row)
    owners, edges, count = np.empty(count, dtype=np.int64), np.empty((3, count, 2)), 0
    for zone in range(len(zones.pairs)):
        for row in range(zones.spans[zone, 0], zones.spans[zone, 1]):
            if is_live(zones, zone, row):
                for side in range(2):
                    edges[0, count, side] = entry(zones, start, zone, row, side)
                    edges[1, count, side] = edge(zones, zone, row, RELEASE, side)
                    edges[2, count, side] = edge(zones, zone, row, EXIT, side)
                owners[count], count = zone, count + 1
    return owners, edges


@kernel_inline
def _measure(zones: Zones) -> None:
    for zone in range(len(zones.pairs)):
        first, end = zones.spans[zone, 0], zones.spans[zone, 1]
        while first < end and not is_live(zones, zone, first):
            first += 1
        zones.spans[zone, 0] = first
        for side in range(2):
            least, most = np.inf, -np.inf
            for row in range(first, end):
                if is_live(zones, zone, row):
                    least = min(least, edge(zones, zone, row, ENTER, side))
                    most = max(most, edge(zones, zone, row, EXIT, side))
            zones.enter[zone, side], zones.exit[zone, side] = least, most
