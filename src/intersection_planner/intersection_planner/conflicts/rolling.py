"""Conflicts for a group that vehicles join and leave."""

import math
from collections import OrderedDict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_core.trip import Trip
from intersection_planner.conflicts.finding import find_conflicts, kinds_of
from intersection_planner.conflicts.footprint import SHORT_STAIR
from intersection_planner.conflicts.rectangles import Conflicts
from intersection_planner.conflicts.zones import Zones, compacted, zones_in
from intersection_planner.settings import PlannerSettings

_MOST_PAIRS = 20_000
_MOST_SHAPES = 200
_MOST_SPARE_ROWS = 50_000


class PairBook:
    """Remembers the conflicts between two *shapes* of trip: one path, body and goal each."""

    def __init__(self, settings: PlannerSettings) -> None:
        self._settings = settings
        self._pairs: OrderedDict[Hashable, Conflicts] = OrderedDict()
        self._shapes: OrderedDict[Hashable, Trip] = OrderedDict()

    def note(self, trip: Trip) -> None:
        self._shapes[trip.shape] = trip
        _touch(self._shapes, trip.shape, _MOST_SHAPES)

    def between(self, first: Trip, second: Trip, begins: tuple[int, int] = (0, 0)) -> Conflicts:
        """From the beginning of both paths, or from so many metres along them."""
        key = first.shape, second.shape, begins
        if key not in self._pairs:
            self._pairs[key] = self._found(first, second, begins)
        _touch(self._pairs, key, _MOST_PAIRS)
        return self._pairs[key]

    def junction(self, trip: Trip) -> tuple[float, float]:
        """The stretch of a trip's path on which it crosses or joins any recent trip's."""
        enter, leave = np.inf, -np.inf
        for other in self._shapes.values():
            pair = self.between(trip, other)
            rows = pair.zone_rows[np.isfinite(pair.enter[pair.zone_rows, 0])]
            enter = min(enter, pair.enter[rows, 0].min(initial=np.inf))
            leave = max(leave, pair.release[rows, 0].max(initial=-np.inf))
        return float(enter), float(leave)

    def with_newcomer(
        self,
        group: Conflicts,
        trips: Sequence[Trip],
        newcomer: Trip,
        start: float,
        committed: float,
        on_road: bool,
    ) -> Conflicts:
        """The group and the newcomer, who is numbered last, with only the newcomer's zones.

        Its table begins with the group's. One that is `on_road` cannot wait for more room than it
        has, so its stairs begin there.
        """
        kinds, places = kinds_of([*trips, newcomer]), group.start.tolist()
        known: dict[Hashable, Conflicts] = {}
        pairs = []
        for trip, kind, place in zip(trips, kinds.tolist(), places, strict=False):
            begins = min(math.floor(place), 0), min(math.floor(start), 0)
            if on_road:
                known[kind, begins] = self._found(trip, newcomer, (place, start))
            elif (kind, begins) not in known:
                known[kind, begins] = self.between(trip, newcomer, begins)
            pairs.append(known[kind, begins])
        table, shared = _table_with(group, pairs)
        counts = [len(pair.zones.pairs) for pair in pairs]
        others = np.arange(len(trips)).repeat(counts)
        spans = np.concatenate([group.zones.spans[:0], *(pair.zones.spans for pair in pairs)])
        spans += np.array([shared[pair] for pair in pairs], dtype=np.int64)[others, None]
        whole = Conflicts(
            vehicles=(*group.vehicles, newcomer.id),
            start=np.append(group.start, start),
            goal=np.append(group.goal, newcomer.goal),
            committed=np.append(group.committed, committed),
            kinds=kinds,
            yields=np.append(group.yields, False),
            zones=zones_in(
                table, np.column_stack([others, np.full_like(others, len(trips))]), spans
            ),
            settled=np.zeros(spans.shape, dtype=bool),
            shared=shared,
        )
        return whole.remaining(whole.start, whole.committed)

    def _found(self, first: Trip, second: Trip, starts: tuple[float, float]) -> Conflicts:
        begin = np.array(starts, dtype=float)
        return find_conflicts([first, second], self._settings, begin, stair=SHORT_STAIR)


def _table_with(group: Conflicts, pairs: Sequence[Conflicts]) -> tuple[Floats, dict[Hashable, int]]:
    """The group's table with the rows of these pairs too, and where those of each begin."""
    tables, shared, end = [group.zones.table], dict(group.shared), len(group.zones.table)
    for pair in pairs:
        if pair not in shared:
            shared[pair], end = end, end + len(pair.zones.table)
            tables.append(pair.zones.table)
    return np.concatenate(tables) if end > len(tables[0]) else tables[0], shared


def merged(group: Conflicts, added: Conflicts) -> tuple[Conflicts, Ints]:
    """Both sets of zones, and for each zone its place in the two sets laid end to end."""
    columns = map(np.concatenate, zip(group.zones[:-1], added.zones[:-1], strict=True))
    zones = Zones._make([*columns, added.zones.table])
    source = zones.pairs[:, 0].argsort(kind="stable")
    settled = np.concatenate([group.settled, added.settled]).take(source, axis=0)
    both = replace(added, zones=zones.take(source), settled=settled)
    if len(both.shared) > len(group.shared):
        lean = compacted(both.zones)
        spare = len(zones.table) - len(lean.table)
        if spare > _MOST_SPARE_ROWS or len(both.shared) > _MOST_PAIRS:
            both = replace(both, zones=lean, shared={})
    return both, source


def among(conflicts: Conflicts, staying: Bools) -> Conflicts:
    """Renumber without the other vehicles, which must have no zone left."""
    return replace(
        conflicts,
        vehicles=tuple(
            name for name, stays in zip(conflicts.vehicles, staying, strict=True) if stays
        ),
        start=conflicts.start[staying],
        goal=conflicts.goal[staying],
        committed=conflicts.committed[staying],
        yields=conflicts.yields[staying],
        kinds=conflicts.kinds[staying],
        zones=conflicts.zones._replace(pairs=(np.cumsum(staying) - 1)[conflicts.zones.pairs]),
    )


def nobody() -> Conflicts:
    none, pairs = np.empty(0), np.empty((0, 2), dtype=np.int64)
    return Conflicts(
        vehicles=(),
        start=none,
        goal=none,
        committed=none,
        kinds=none.astype(np.int64),
        yields=none.astype(bool),
        zones=zones_in(np.empty((0, 6)), pairs, pairs),
        settled=pairs.astype(bool),
    )


def _touch(
    recent: "OrderedDict[Hashable, Conflicts] | OrderedDict[Hashable, Trip]",
    key: Hashable,
    most: int,
) -> None:
    recent.move_to_end(key)
    if len(recent) > most:
        recent.popitem(last=False)
