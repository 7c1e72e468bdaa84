"""Find the conflicts of a fixed group of trips."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_core.trip import Trip
from intersection_planner.conflicts.disc import Discs
from intersection_planner.conflicts.footprint import STAIR, Footprints
from intersection_planner.conflicts.rectangles import Conflicts, PairCover
from intersection_planner.conflicts.zones import Zones, spans_of, zones_in
from intersection_planner.settings import PlannerSettings

CROWD = 48
"""With more vehicles than this, work is done for each kind of trip and not for each vehicle."""

_ROUNDING = 1e-9
_NO_COVER = PairCover(np.empty((0, 2)), np.empty((0, 2)), np.empty(0, dtype=np.int64))


def find_conflicts(
    trips: Sequence[Trip],
    settings: PlannerSettings,
    starts: Floats | None = None,
    committed: Floats | None = None,
    *,
    stair: int = STAIR,
) -> Conflicts:
    """`starts` replaces the trips' own, for vehicles that are found somewhere else.

    A shorter `stair` lets vehicles follow more closely, at the cost of more rectangles.
    """
    count, kinds = len(trips), kinds_of(trips)
    start = np.array([trip.start for trip in trips]) if starts is None else starts
    covers = _Covers(trips, settings, start, stair)

    def covered_like(pairs: Ints, models: Ints) -> Conflicts:
        zones = covers.zones(pairs, models)
        return Conflicts(
            vehicles=tuple(trip.id for trip in trips),
            start=start,
            goal=covers.goal,
            committed=start,
            kinds=kinds,
            yields=np.zeros(count, dtype=bool),
            zones=zones,
            settled=np.zeros(zones.pairs.shape, dtype=bool),
        ).remaining(start, start if committed is None else committed)

    pairs = np.column_stack(np.triu_indices(count, 1))
    if count <= CROWD or settings.conflict_model == "disc":
        return covered_like(pairs, pairs)
    # The rearmost of a kind has all its overlaps still to come.
    queue = np.lexsort((start, kinds))
    models = queue[kinds[queue].searchsorted(kinds)][pairs]
    conflicts = covered_like(pairs, models)
    # Rectangles that were not cut for their own starts may hold two that do not touch.
    tight = conflicts.zones.pairs[conflicts.must_lead[:, 0] & conflicts.must_lead[:, 1]]
    if not len(tight):
        return conflicts
    models[(pairs @ [count, 1]).searchsorted(tight @ [count, 1])] = tight
    return covered_like(pairs, models)


def kinds_of(trips: Iterable[Trip]) -> Ints:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(t.kind, len(numbers)) for t in trips], dtype=np.int64)


class _Covers:
    def __init__(
        self, trips: Sequence[Trip], settings: PlannerSettings, start: Floats, stair: int
    ) -> None:
        self.goal = np.array([trip.goal for trip in trips])
        self._leaves = np.array([trip.leaves for trip in trips])
        self._slack = np.array([trip.spec.slack for trip in trips])
        self._footprints = Footprints(trips, start, settings.margin, stair)
        self._found: dict[tuple[int, int], PairCover] = {}
        has_discs = settings.conflict_model == "disc"
        self._discs = Discs(trips, settings.disc_radius) if has_discs else None

    def zones(self, pairs: Ints, models: Ints) -> Zones:
        """Each of the `pairs` (P, 2) gets the rectangles of the two vehicles in `models`."""
        count, (first, second) = len(self.goal), models.T
        keys = np.minimum(first, second) * count + np.maximum(first, second)
        needed = np.zeros(count * count, dtype=bool)
        needed[keys] = True
        distinct = np.column_stack(np.divmod(np.flatnonzero(needed), count))
        covers = [self._cover(i, j) for i, j in distinct.tolist()]
        enter, release, zone = map(np.concatenate, zip(_NO_COVER, *covers, strict=True))
        rows = np.array([len(cover.zone) for cover in covers], dtype=np.int64)
        zones = np.array([c.zone[-1] + 1 if len(c.zone) else 0 for c in covers], dtype=np.int64)
        firsts, cover_of = zones.cumsum() - zones, (needed.cumsum() - 1)[keys]
        spans = spans_of(zone + firsts.repeat(rows))
        table = self._table(distinct.repeat(rows, axis=0), enter, release)

        each = zones[cover_of]
        pair = np.arange(len(pairs)).repeat(each)
        shared = (firsts[cover_of] - each.cumsum() + each)[pair] + np.arange(len(pair))
        flipped = (first > second)[pair].astype(np.int64)
        return zones_in(table, pairs.take(pair, axis=0), spans.take(shared, axis=0), flipped)

    def _cover(self, i: int, j: int) -> PairCover:
        if (i, j) not in self._found:
            cover = self._footprints.cover(i, j)
            if cover is not None and self._discs:
                cover = self._discs.cover(i, j, cover)
            self._found[i, j] = cover or _NO_COVER
        return self._found[i, j]

    def _table(self, owners: Ints, enter: Floats, release: Floats) -> Floats:
        exit, goal = release + self._slack[owners], self.goal[owners]
        parks_inside = ~self._leaves[owners] & (exit > goal + _ROUNDING)
        ends = (np.where(parks_inside, np.inf, np.minimum(each, goal)) for each in (release, exit))
        return np.hstack([enter, *ends])
