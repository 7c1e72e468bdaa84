"""Conflicts for a group that vehicles join and leave."""

import math
from collections import Counter, OrderedDict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_core.trip import Trip
from intersection_planner.conflicts import Conflicts, find_conflicts
from intersection_planner.conflicts.footprint import LONG_STAIR, SHORT_STAIR, STAIR
from intersection_planner.settings import PlannerSettings

_MOST_PAIRS = 20_000
_MOST_KINDS = 200
_MOST_CLOSE_ROWS = 10_000  # rectangles; a group with more has short stairs only in its lanes


class PairBook:
    """Remembers the conflicts between two *kinds* of trip: one path, vehicle and goal each."""

    def __init__(self, settings: PlannerSettings) -> None:
        self._settings = settings
        self._pairs: OrderedDict[Hashable, Conflicts] = OrderedDict()
        self._kinds: OrderedDict[Hashable, Trip] = OrderedDict()

    def note(self, trip: Trip) -> None:
        self._kinds[trip.kind] = trip
        _touch(self._kinds, trip.kind, _MOST_KINDS)

    def between(
        self, first: Trip, second: Trip, stair: int = STAIR, starts: Sequence[float] = (0.0, 0.0)
    ) -> Conflicts:
        """From the beginning of both paths, or from a whole metre before that if `starts` is."""
        begins = [min(math.floor(start), 0) for start in starts]
        key = first.kind, second.kind, stair, *begins
        if key not in self._pairs:
            pair, begin = [first, second], np.array(begins, dtype=float)
            self._pairs[key] = find_conflicts(pair, self._settings, begin, stair=stair)
        _touch(self._pairs, key, _MOST_PAIRS)
        return self._pairs[key]

    def junction(self, trip: Trip) -> tuple[float, float]:
        """The stretch of a trip's path on which it crosses or joins any recent trip's."""
        enter, leave = np.inf, -np.inf
        for other in self._kinds.values():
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
        """The group and the newcomer, who is numbered last, with only the newcomer's rectangles.

        One that is `on_road` cannot wait for more room than it has, so its stairs begin there.
        """
        stairs = _stairs(group, trips, newcomer, start)
        pairs = [
            find_conflicts([trip, newcomer], self._settings, np.array([place, start]), stair=stair)
            if on_road
            else self.between(trip, newcomer, stair, (place, start))
            for trip, place, stair in zip(trips, group.start.tolist(), stairs, strict=True)
        ]
        rows = [len(pair.zone) for pair in pairs]
        zones = np.cumsum([0, *(len(pair.zone_rows) for pair in pairs)])
        others = np.repeat(np.arange(len(trips)), rows)
        edges = {
            name: np.concatenate([np.empty((0, 2)), *(getattr(pair, name) for pair in pairs)])
            for name in ("enter", "release", "exit")
        }
        whole = Conflicts(
            vehicles=(*group.vehicles, newcomer.id),
            start=np.append(group.start, start),
            goal=np.append(group.goal, newcomer.goal),
            committed=np.append(group.committed, committed),
            pairs=np.column_stack([others, np.full(len(others), len(trips))]),
            zone=np.concatenate([others[:0], *(pair.zone for pair in pairs)]) + zones[others],
            yields=np.append(group.yields, False),
            settled=np.zeros((len(others), 2), dtype=bool),
            **edges,
        )
        return whole.remaining(whole.start, whole.committed)


def _stairs(group: Conflicts, trips: Sequence[Trip], newcomer: Trip, start: float) -> list[int]:
    """Short for those that the newcomer may follow closely, and long if others drive between."""
    stairs = [SHORT_STAIR if len(group.zone) < _MOST_CLOSE_ROWS else STAIR] * len(trips)
    behind: Counter[Hashable] = Counter()
    for k in group.start.argsort().tolist():
        trip = trips[k]
        same_lane = math.dist(trip.points[0], newcomer.points[0]) < trip.spec.width / 4
        if same_lane and group.start[k] >= start:
            stairs[k] = (SHORT_STAIR, STAIR, LONG_STAIR)[min(behind[trip.kind], 2)]
            behind[trip.kind] += 1
    return stairs


def merged(group: Conflicts, added: Conflicts) -> tuple[Conflicts, Ints]:
    """Both sets of rectangles, and for each row its place in the two sets laid end to end."""
    pairs = np.concatenate([group.pairs, added.pairs])
    source = pairs[:, 0].argsort(kind="stable")
    zone = np.concatenate([group.zone, added.zone + len(group.zone_rows)])[source]
    edges: dict[str, Floats] = {
        name: np.concatenate([getattr(group, name), getattr(added, name)])[source]
        for name in ("enter", "release", "exit", "settled")
    }
    zone = np.cumsum(np.diff(zone, prepend=-1) != 0) - 1
    return replace(added, pairs=pairs[source], zone=zone, **edges), source  # type: ignore[arg-type]


def among(conflicts: Conflicts, staying: Bools) -> Conflicts:
    """Renumber without the other vehicles, which must have no rectangle left."""
    return replace(
        conflicts,
        vehicles=tuple(
            name for name, stays in zip(conflicts.vehicles, staying, strict=True) if stays
        ),
        start=conflicts.start[staying],
        goal=conflicts.goal[staying],
        committed=conflicts.committed[staying],
        yields=conflicts.yields[staying],
        pairs=(np.cumsum(staying) - 1)[conflicts.pairs],
    )


def nobody() -> Conflicts:
    edges, none = np.empty((0, 2)), np.empty(0)
    return Conflicts(
        vehicles=(),
        start=none,
        goal=none,
        committed=none,
        pairs=edges.astype(np.int64),
        enter=edges,
        release=edges,
        exit=edges,
        zone=none.astype(np.int64),
        yields=none.astype(bool),
    )


def _touch(
    recent: "OrderedDict[Hashable, Conflicts] | OrderedDict[Hashable, Trip]",
    key: Hashable,
    most: int,
) -> None:
    recent.move_to_end(key)
    if len(recent) > most:
        recent.popitem(last=False)
